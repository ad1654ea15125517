// Times a twin's decision beside a steady solve of its station, and, for each network named on the
// command line, a gradient by all roughnesses beside a steady solve, and one through time beside
// a whole run.

#include <benchmark/benchmark.h>

#include <headrace/headrace.hpp>
#include <headrace/twin/twin.hpp>
#include <iostream>
#include <span>

namespace {

using namespace headrace;  // NOLINT(google-build-using-namespace)

/// From the first guess, by a solver that is already set up, at the network's own accuracy.
void steady_solves(benchmark::State& timer, const Network& network) {
    SteadySolver solver{network};
    const State fresh{network};
    State state = fresh;
    while (timer.KeepRunning()) {
        state = fresh;
        benchmark::DoNotOptimize(solver.solve(state));
    }
}

/// With the factorisation, but without the solve before it.
void gradients(benchmark::State& timer, const Network& network) {
    SensitivitySolver solver{network};
    State state{network};
    while (timer.KeepRunning()) {
        benchmark::DoNotOptimize(solver.solve(state));
        const auto start = std::chrono::steady_clock::now();
        solver.adjoint({.heads = {{NodeId{0}, 1.0}}});
        benchmark::DoNotOptimize(solver.roughness_gradient());
        timer.SetIterationTime(Seconds{std::chrono::steady_clock::now() - start}.count());
    }
}

void whole_runs(benchmark::State& timer, const Network& network) {
    while (timer.KeepRunning()) {
        benchmark::DoNotOptimize(ExtendedPeriod{network}.run());
    }
}

/// Of one head at the end, with the run that it is of.
void run_gradients(benchmark::State& timer, const Network& network) {
    std::vector<RunParameter> roughnesses;
    for (LinkId link; link.index < network.link_count(); ++link.index) {
        if (std::holds_alternative<Pipe>(network[link].element)) {
            roughnesses.emplace_back(ByRoughness{link});
        }
    }
    const std::vector<Output> outputs{{.heads = {{NodeId{0}, 1.0}}}};
    while (timer.KeepRunning()) {
        RunSensitivity run{network, {network.model().options.time.duration}};
        benchmark::DoNotOptimize(run.gradient(outputs, roughnesses));
    }
}

PrsTurbine turbine() {
    return PrsTurbine{{PowerSum{20.0, -1.5, 1000.0, -1.8}, PowerSum{0.8, 0.0, -0.02, -3.0}}};
}

Network station() {
    Model model;
    const NodeId inlet = model.add_reservoir("inlet", {65.0, {}, 65.0});
    const NodeId outlet = model.add_junction("outlet", {.demands = {{0.04}}});
    const CustomLink valve{NeedleValve{2.0, 1.2, -0.5}, 0.5, false, 0.05};
    model.add_link("bypass", inlet, outlet, valve);
    model.add_link("first", outlet, model.add_reservoir("first", {-13.0}), valve);
    model.add_link("second", outlet, model.add_reservoir("second", {-12.0}), valve);
    model.add_link("turbine", inlet, outlet, {turbine(), 0.7, false, 0.15});
    return Network{model};
}

/// The boundary conditions jump at random, by up to `spread` of their whole range, before each
/// decision.
void decisions(benchmark::State& timer, double spread) {
    const Network network = station();
    Twin twin{network,
              {.actuators = {{{0}}, {{1}}, {{2}}, {{3}, 0.3}},
               .targets = {{.gauge = NodeId{1}, .min = 25.5, .tolerance = 0.5},
                           {LinkId{1}, 0.025, 0.025, 2.5e-4},
                           {LinkId{2}, 0.086, 0.086, 8.6e-4}},
               .objective = power_of(network, {3}, turbine())}};
    RandomStream random{1};
    while (timer.KeepRunning()) {
        const std::array<Measurement, 2> readings{
            {{Measured::pressure, NodeId{0}, 65.0 + 20.0 * spread * (random.uniform() - 0.5)},
             {Measured::demand, NodeId{1}, 0.04 + 0.04 * spread * (random.uniform() - 0.5)}}};
        if (twin.decide(readings).outcome > TwinOutcome::moved) {
            timer.SkipWithError("the targets were not met");
        }
    }
}

}  // namespace

int main(int argc, char** argv) try {
    benchmark::Initialize(&argc, argv);
    benchmark::RegisterBenchmark("station/solve", steady_solves, station());
    benchmark::RegisterBenchmark("station/decision-tracking", decisions, 0.02);
    benchmark::RegisterBenchmark("station/decision-after-a-jump", decisions, 1.0);
    for (const std::filesystem::path file :
         std::span{argv, static_cast<std::size_t>(argc)}.subspan(1)) {
        const Network network = read_inp(file);
        benchmark::RegisterBenchmark((file.stem().string() + "/solve").c_str(), steady_solves,
                                     network);
        benchmark::RegisterBenchmark((file.stem().string() + "/gradient").c_str(), gradients,
                                     network)
            ->UseManualTime();
        benchmark::RegisterBenchmark((file.stem().string() + "/run").c_str(), whole_runs, network);
        benchmark::RegisterBenchmark((file.stem().string() + "/run-and-gradient").c_str(),
                                     run_gradients, network);
    }
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
