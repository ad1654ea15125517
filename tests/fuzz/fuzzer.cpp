// The entry point for libFuzzer. HEADRACE_EXERCISE names one of the functions in properties.hpp.

#include <cstddef>

#include "fuzz/properties.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
    headrace::test::HEADRACE_EXERCISE({bytes, size});
    return 0;
}
