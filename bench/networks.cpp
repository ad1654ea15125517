// Times reading and whole simulations of the networks named on the command line, with each linear
// solver, and with EPANET if HEADRACE_EPANET_LIBRARY names its shared library.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <headrace/headrace.hpp>
#include <iostream>
#include <optional>
#include <span>

#include "epanet_library.hpp"

namespace {

using headrace::bench::EpanetLibrary;
using Path = std::filesystem::path;

/// Makes the time of `work` the time of this round, leaving out set-up and clean-up.
template <class Work>
auto timed(benchmark::State& state, const Work& work) {
    const auto start = std::chrono::steady_clock::now();
    auto result = work();
    state.SetIterationTime(headrace::Seconds{std::chrono::steady_clock::now() - start}.count());
    return result;
}

template <class Round>
void add(const std::string& task, const Path& file, const std::string& program,
         const Round& round) {
    const std::string name = task + "/" + file.stem().string() + "/" + program;
    const auto rounds = [round](benchmark::State& state) {
        try {
            while (state.KeepRunning()) {
                round(state);
            }
        } catch (const std::exception& error) {
            state.SkipWithError(error.what());
        }
    };
    benchmark::RegisterBenchmark(name.c_str(), rounds)
        ->UseManualTime()
        ->Unit(benchmark::kMillisecond)
        ->ComputeStatistics(
            "best", [](const std::vector<double>& times) { return std::ranges::min(times); });
}

template <class Solver>
void add_simulation(const Path& file, const std::string& program) {
    add("solve", file, program, [network = headrace::read_inp(file)](benchmark::State& state) {
        const auto summary = timed(state, [&] {
            return headrace::ExtendedPeriod{network, {.linear_solver = Solver{}}}.run();
        });
        if (!summary.converged()) {
            throw std::runtime_error("not converged");
        }
        state.counters["steps"] = static_cast<double>(summary.steps);
        state.counters["newton"] = static_cast<double>(summary.iterations);
    });
}

void add_network(const Path& file, const std::optional<EpanetLibrary>& epanet) {
    add("read", file, "headrace",
        [=](benchmark::State& state) { timed(state, [&] { return headrace::read_inp(file); }); });
    if (epanet) {
        add("read", file, "epanet", [=, library = *epanet](benchmark::State& state) {
            timed(state, [&] { return library.open(file); });
        });
        add("solve", file, "epanet", [=, library = *epanet](benchmark::State& state) {
            const auto project = library.open(file);
            const auto work = timed(state, [&] { return library.simulate(project); });
            state.counters["steps"] = work.steps;
            state.counters["newton"] = work.iterations;
        });
    }
    add_simulation<headrace::ScheduledLdlt>(file, "headrace");
    add_simulation<headrace::EigenLdlt>(file, "with-eigen");
    add_simulation<headrace::Cholmod>(file, "with-cholmod");
    add_simulation<headrace::Klu>(file, "with-klu");
}

}  // namespace

int main(int argc, char** argv) try {
    benchmark::Initialize(&argc, argv);
    const auto epanet = EpanetLibrary::from_environment();
    const auto files = std::span{argv, static_cast<std::size_t>(argc)}.subspan(1);
    for (const char* file : files) {
        add_network(file, epanet);
    }
    if (files.empty()) {
        add_network(HEADRACE_TOWN, epanet);
    }
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
