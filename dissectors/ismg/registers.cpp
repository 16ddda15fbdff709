#include "dissectors/ismg/registers.hpp"

#include <span>

namespace tap485::ismg {
namespace {

using Index = std::array<const Variable*, address::end>;

constexpr Index with(Index index, std::span<const Variable> rows) {
  for (const Variable& row : rows) {
    for (std::size_t at = row.address; at < row.end(); ++at) index[at] = &row;
  }
  return index;
}

constexpr Index split_phase_index = with({}, variables);
constexpr Index multi_input_index = with(split_phase_index, multi_input_variables);

}  // namespace

const Variable* find_variable(Model model, std::size_t address) {
  const Index& index = model == Model::multi_input ? multi_input_index : split_phase_index;
  return address < index.size() ? index[address] : nullptr;
}

}  // namespace tap485::ismg
