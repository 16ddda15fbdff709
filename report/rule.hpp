// A rule of --fail-on, such as bad_checksum>0.5% or late_reply>0.
#pragma once

#include <functional>

#include "report/report.hpp"

namespace tap485::report {

class Rule {
 public:
  /// Throws Error, and says what a rule looks like.
  explicit Rule(std::string_view text);

  /// Says how the report breaks the rule, if it does. A count is that of the whole report; a percentage
  /// holds for each bus, so that good sites do not hide a bad one.
  std::optional<std::string> breach_in(const Report& report) const;

  /// What rules can be about.
  struct Measure {
    std::string_view name;
    std::function<Count(const BusReport&)> count;
    /// What a percentage is of; null where there is none.
    Count Totals::* whole = nullptr;
  };

 private:
  bool trips(double value) const;

  std::string text_;
  Measure measure_;
  bool above_ = true;
  bool or_equal_ = false;
  double threshold_ = 0;
  bool in_percent_ = false;
};

}  // namespace tap485::report
