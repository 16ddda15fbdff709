#include "report/formats.hpp"

namespace tap485::report {
std::string to_html(const Report&) { return {}; }
}  // namespace tap485::report
