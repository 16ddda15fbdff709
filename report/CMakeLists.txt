tap485_add_library(report tap485_decode Threads::Threads)

# These two try millions of cases, which without optimization makes each diagnosis take seconds.
set_source_files_properties(line_model.cpp recovery.cpp PROPERTIES COMPILE_OPTIONS -O2)
