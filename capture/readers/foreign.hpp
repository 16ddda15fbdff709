// Knows the files that people pass by mistake, which would otherwise be taken for raw bytes.
#pragma once

#include "capture/readers/job.hpp"

namespace tap485::readers {

/// Throws an Error that names the kind of file, if `head` starts one.
void refuse_foreign_file(std::string_view head, const Job& job);

}  // namespace tap485::readers
