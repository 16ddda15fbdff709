#include "report/causes.hpp"

namespace tap485::report {
std::optional<Diagnosis> diagnose_mishearing(const Case&) { return std::nullopt; }
std::optional<Diagnosis> diagnose_noise(const Case&) { return std::nullopt; }
}  // namespace tap485::report
