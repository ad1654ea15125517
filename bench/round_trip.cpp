// Writes each network named on the command line and reads it again. It must give the same text and
// the same results, and EPANET must open it if HEADRACE_EPANET_LIBRARY names its shared library.
// Usage: headrace_round_trip SCRATCH.inp NET.inp...

#include <algorithm>
#include <bit>
#include <headrace/headrace.hpp>
#include <iostream>

#include "epanet_library.hpp"

namespace {

using namespace headrace;  // NOLINT(google-build-using-namespace)

/// An undetermined head is NaN, and so the bits are compared.
bool have_same_results(const State& first, const State& second) {
    const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
    return std::ranges::equal(first.heads(), second.heads(), {}, bits, bits) &&
           std::ranges::equal(first.flows(), second.flows());
}

void send_round(const Network& first, const std::filesystem::path& scratch,
                const std::optional<bench::EpanetLibrary>& epanet) {
    write_inp(first, scratch);
    const Network second = read_inp(scratch);
    if (format_inp(first).text != format_inp(second).text) {
        throw std::runtime_error("the model changes");
    }
    const Results before = simulate(first);
    const Results after = simulate(second);
    if (!std::ranges::equal(before.states(), after.states(), have_same_results)) {
        throw std::runtime_error("the results change");
    }
    if (epanet) {
        static_cast<void>(epanet->open(scratch));
    }
}

}  // namespace

int main(int argc, char** argv) try {
    const std::span arguments{argv, static_cast<std::size_t>(argc)};
    if (argc < 3 || std::filesystem::exists(arguments[1])) {
        std::cerr << "Name a scratch file that does not exist yet, and then the networks.\n";
        return 2;
    }
    const auto epanet = bench::EpanetLibrary::from_environment();
    int faults = 0;
    for (const char* file : arguments.subspan(2)) {
        try {
            send_round(read_inp(file), arguments[1], epanet);
        } catch (const std::runtime_error& error) {
            std::cout << "FAIL " << file << ": " << error.what() << '\n';
            ++faults;
        }
        std::filesystem::remove(arguments[1]);
    }
    std::cout << "round trip of " << argc - 2 << " networks: " << faults << " faults\n";
    return faults == 0 ? 0 : 1;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
