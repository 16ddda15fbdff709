tap485_add_library(report tap485_decode Threads::Threads)
