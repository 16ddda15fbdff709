tap485_add_library(decode fmt::fmt)
# Its hot path crosses many files, and is fast only where the compiler sees them all at once.
set_target_properties(tap485_decode PROPERTIES UNITY_BUILD ON)
