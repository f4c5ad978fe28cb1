file(GLOB target_sources CONFIGURE_DEPENDS targets/*.c)
add_library(fuzz_targets OBJECT bench.c fuzz.c guests.c ${target_sources}
                                ${PROJECT_BINARY_DIR}/vmcore/monitor/cores.c)
target_link_libraries(fuzz_targets PUBLIC support)

add_executable(fuzz-replay replay.c)
target_link_libraries(fuzz-replay fuzz_targets)
add_test(NAME fuzz_corpus COMMAND fuzz-replay WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})

# Only tools/fuzz builds this, with clang.
add_executable(fuzzer EXCLUDE_FROM_ALL fuzzer.c)
target_link_libraries(fuzzer fuzz_targets)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
