// The docs against the program.
#include <gmock/gmock.h>

#include <sstream>

#include "tests/support/process.hpp"

namespace tap485::test {
namespace {

std::vector<std::filesystem::path> doc_pages() {
  std::vector<std::filesystem::path> pages{source_path("README.md"), source_path("samples/README.md")};
  for (const auto& entry : std::filesystem::recursive_directory_iterator{source_path("docs")}) {
    if (entry.path().extension() == ".md") pages.push_back(entry.path());
  }
  return pages;
}

/// In a folder of its own that has the samples, with the built program as tap485.
Outcome run_as_written(const std::string& command) {
  const TempDir folder;
  std::filesystem::create_directory_symlink(source_path("samples"), folder / "samples");
  return run({"bash", "-c", R"(cd "$0" && PATH=${1%/*}:$PATH && )" + command, folder.path(), program_path()});
}

TEST(Docs, TheFieldReferenceIsCurrent) {
  EXPECT_TRUE(read_file(source_path("docs/fields.md")) ==
              run_tap485({"protocols", "--format", "markdown"}).out)
      << "run: build/bin/tap485 protocols --format markdown > docs/fields.md";
}

// A command that needs a port or the reader's own files can only have its options checked.
TEST(Docs, EveryCommandRunsOrAtLeastParses) {
  int commands = 0;
  for (const auto& page : doc_pages()) {
    std::istringstream lines{read_file(page)};
    bool fenced = false;
    for (std::string line; std::getline(lines, line);) {
      fenced = fenced != line.starts_with("```");
      if (!fenced || !line.starts_with("tap485 ")) continue;
      const bool runs =
          line.find(" samples/") != std::string::npos || line.find(" --hex ") != std::string::npos;
      const Outcome outcome =
          run_as_written(runs ? line : line.substr(0, line.find_first_of("#&|>\\")) + " --help");
      EXPECT_LE(outcome.status, line.find("--fail-on") != std::string::npos ? 1 : 0)
          << page << ": " << line << "\n"
          << outcome.err;
      ++commands;
    }
  }
  EXPECT_GT(commands, 20);
}

TEST(Docs, TheReadmeShowsRealOutput) {
  const std::string readme = read_file(source_path("README.md"));
  int blocks = 0;
  for (std::size_t at = 0; (at = readme.find("\n$ ", at)) != std::string::npos; ++blocks) {
    const std::size_t output = readme.find('\n', at + 1) + 1;
    const std::string command = readme.substr(at + 3, output - at - 3);
    at = std::min(readme.find("\n...", output), readme.find("\n```", output));
    EXPECT_THAT(run_as_written(command).out, testing::StartsWith(readme.substr(output, at - output)));
  }
  EXPECT_GT(blocks, 0);
}

TEST(Docs, EveryLinkLeadsToAFile) {
  for (const auto& page : doc_pages()) {
    const std::string text = read_file(page);
    for (std::size_t at = 0; (at = text.find("](", at)) != std::string::npos;) {
      const bool is_lambda = text[at - 1] == '[';
      at += 2;
      if (is_lambda) continue;
      const std::string target = text.substr(at, text.find_first_of("#)", at) - at);
      EXPECT_TRUE(target.starts_with("http") || exists(page.parent_path() / target))
          << page << ": " << target;
    }
  }
}

}  // namespace
}  // namespace tap485::test
