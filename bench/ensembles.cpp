// Times 10,000 steady scenarios of each network named, in which every junction's demand has its own
// factor from 0.5 to 1.5. EPANET runs them too if HEADRACE_EPANET_LIBRARY names its library, at the
// file's accuracy; ours is then tightened until our flows are at least as good.

#include <cmath>
#include <headrace/headrace.hpp>
#include <iostream>
#include <limits>
#include <span>

#include "best_time.hpp"
#include "epanet_library.hpp"

namespace {

using namespace headrace;  // NOLINT(google-build-using-namespace)

constexpr std::size_t scenario_count = 10'000;
constexpr std::size_t checked_count = 200;

void draw(RandomStream& random, std::span<double> factors) {
    for (double& factor : factors) {
        factor = 0.5 + random.uniform();
    }
}

void describe_scenario(Scenario& scenario) { draw(scenario.random(), scenario.demand_factors()); }

void describe_to_epanet(std::size_t index, std::span<double> factors) {
    RandomStream random{0, index};
    draw(random, factors);
}

SteadyRuns runs_at(const Network& network, double accuracy) {
    SolverOptions solver = network.model().options.solver;
    solver.accuracy = accuracy;
    return {{.solver = solver}};
}

double own_time(const Network& network, double accuracy, unsigned threads) {
    return bench::best_time(1, [&] {
        const EnsembleSummary summary = run_ensemble(
            network, runs_at(network, accuracy), {.count = scenario_count, .threads = threads},
            describe_scenario, [](const State& state, Scenario&) { return state.heads()[0]; },
            [](std::size_t, double) {});
        return summary.failed == 0 ? 0 : throw std::runtime_error(summary.first_failure);
    });
}

double epanet_time(const bench::EpanetLibrary& epanet, const char* file) {
    const auto project = epanet.open(file);
    return bench::best_time(
        1, [&] { return epanet.solve_scenarios(project, scenario_count, describe_to_epanet); });
}

/// Σ |flow - exact| / Σ |exact|. `flows(accuracy)` solves the first scenarios.
template <class Flows>
double flow_error(double accuracy, const Flows& flows) {
    const std::vector<double> usual = flows(accuracy);
    const std::vector<double> exact = flows(1e-7);
    double error = 0.0;
    double total = 0.0;
    for (std::size_t at = 0; at < exact.size(); ++at) {
        error += std::abs(usual[at] - exact[at]);
        total += std::abs(exact[at]);
    }
    return error / total;
}

double own_error(const Network& network, double setting) {
    return flow_error(setting, [&](double accuracy) {
        std::vector<double> flows;
        run_ensemble(
            network, runs_at(network, accuracy), {.count = checked_count}, describe_scenario,
            [](const State& state, Scenario&) { return state; },
            [&](std::size_t, const State& state) {
                flows.insert(flows.end(), state.flows().begin(), state.flows().end());
            });
        return flows;
    });
}

double epanet_error(const bench::EpanetLibrary& epanet, const char* file, double setting) {
    return flow_error(setting, [&](double accuracy) {
        const auto project = epanet.open(file);
        epanet.set_accuracy(project, accuracy);
        std::vector<double> flows;
        epanet.solve_scenarios(project, checked_count, describe_to_epanet, &flows);
        return flows;
    });
}

void measure(const char* file, const std::optional<bench::EpanetLibrary>& epanet) {
    const Network network = read_inp(file);
    double accuracy = network.model().options.solver.accuracy;
    const double peer_error = epanet ? epanet_error(*epanet, file, accuracy) : 1.0;
    while (accuracy > 1e-6 && own_error(network, accuracy) > peer_error) {
        accuracy /= 2.0;
    }
    double one = std::numeric_limits<double>::infinity();
    double two = one;
    double peer = one;
    for (int round = 0; round < 12; ++round) {
        one = std::min(one, own_time(network, accuracy, 1));
        two = std::min(two, own_time(network, accuracy, 2));
        peer = epanet && round % 3 == 0 ? std::min(peer, epanet_time(*epanet, file)) : peer;
    }
    std::cout << file << ',' << one << ',' << two << ',' << accuracy << ','
              << own_error(network, accuracy);
    if (epanet) {
        std::cout << ',' << peer << ',' << peer_error;
    }
    std::cout << '\n';
}

}  // namespace

int main(int argc, char** argv) try {
    const auto epanet = bench::EpanetLibrary::from_environment();
    std::cout << "network,one_thread_s,two_threads_s,accuracy,flow_error"
              << (epanet ? ",epanet_s,epanet_flow_error\n" : "\n");
    for (const char* file : std::span{argv, static_cast<std::size_t>(argc)}.subspan(1)) {
        measure(file, epanet);
    }
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
