// Help, wrong usage, the man page and completion.
#include <gmock/gmock.h>

#include "tests/support/process.hpp"

namespace tap485::test {
namespace {

using testing::HasSubstr;

TEST(Usage, EveryCommandHasHelpWithAnExample) {
  for (const std::string name :
       {"sniff", "decode", "report", "convert", "scan", "poll", "simulate", "protocols"}) {
    const Outcome outcome = run_tap485({name, "--help"});
    EXPECT_EQ(outcome.status, 0) << name;
    EXPECT_THAT(outcome.out, HasSubstr("Examples:\n  tap485 " + name));
    EXPECT_THAT(run_tap485({"--help"}).out, HasSubstr("\n  " + name + " "));
  }
}

TEST(Usage, ASlipGetsOneLineWithItsCureAndStatusTwo) {
  const std::vector<std::pair<std::vector<std::string>, std::string>> slips{
      {{"decdoe"}, "did you mean decode?"},
      {{"decode", "--buad", "9600"}, "did you mean --baud?"},
      {{"decode"}, "give a capture or a log"},
      {{"decode", "--hex", "7E", "FF"}, "one pair of quotes"},
      {{"decode", "-", "--baud"}, "--baud"},
      {{"decode", "-", "--baud", "fast"}, "takes a number from 50"},
      {{"decode", "-", "--baud", "9600", "--baud", "19200"}, "more than once"},
      {{"decode", "-", "--mode", "8X1"}, "such as 8N1"},
      {{"decode", "-", "--latency", "nan"}, "takes a time"},
      {{"decode", "-", "--format", "xml"}, "one of text, jsonl, csv"},
      {{"decode", "-", "--protocol", "profibus"}, "choose from comlynx"},
      {{"decode", "-", "--protocol", "modbus", "--model", "tlx"}, "has no models"},
      {{"decode", "-", "--from", "2026-02-30"}, "takes a time"},
      {{"decode", "-", "--device", "roof"}, "no device's name"},
  };
  for (const auto& [words, cure] : slips) {
    const Outcome outcome = run_tap485(words);
    EXPECT_EQ(outcome.status, 2) << cure;
    EXPECT_EQ(outcome.out, "");
    EXPECT_THAT(outcome.err, HasSubstr(cure));
    EXPECT_EQ(std::ranges::count(outcome.err, '\n'), 1) << outcome.err;
  }
}

TEST(Usage, CompletionOffersCommandsOptionsAndTheirValues) {
  const TempDir folder;
  const std::string script = folder.write("completion", run_tap485({"manual", "--format", "bash"}).out);
  const auto complete = [&](const std::string& words) {
    return run({"bash", "-c",
                "source $0; COMP_WORDS=(" + words +
                    "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _tap485; echo ${COMPREPLY[*]}",
                script})
        .out;
  };
  EXPECT_EQ(complete("tap485 dec"), "decode\n");
  EXPECT_EQ(complete("tap485 decode --fa"), "--faults\n");
  EXPECT_EQ(complete("tap485 decode x --protocol f"), "fronius\n");
}

TEST(Usage, TheManPageHasEveryOption) {
  EXPECT_THAT(run_tap485({"manual"}).out,
              testing::AllOf(HasSubstr(".SS decode"), HasSubstr("\\-\\-reply\\-limit")));
}

}  // namespace
}  // namespace tap485::test
