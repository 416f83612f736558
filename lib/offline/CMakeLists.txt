add_library(noma_offline INTERFACE)
