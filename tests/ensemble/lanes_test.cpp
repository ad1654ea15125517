// Scenarios with pressure-dependent outflows and closures, side by side and alone.

#include "support/helpers.hpp"
#include "support/random_network.hpp"

namespace headrace::test {
namespace {

struct Variation {
    Variation(const Network& network, std::size_t index) {
        Random random{index};
        const LinkId link{random.below(network.link_count())};
        // One, a few, and too many for the skeleton.
        for (std::size_t left = index % 4 == 1 ? 1 + (index / 4) * (index / 4) : 0; left > 0;
             --left) {
            if (const NodeId node{random.below(network.node_count())};
                std::holds_alternative<Junction>(network[node].element)) {
                emitters.push_back({node, random.chance(0.2) ? 0.0 : random.between(0.0, 1e-3)});
            }
        }
        if (index % 4 > 1) {
            closure = {link, LinkMode::closed};
        }
        factor = index % 4 == 3 ? 1.0 : random.between(0.3, 2.5);
    }

    std::vector<SetEmitter> emitters;
    std::optional<Action> closure;
    double factor;
};

std::vector<std::optional<State>> run_variations(const Network& network, const SteadyRuns& runs,
                                                 unsigned threads) {
    std::vector<std::optional<State>> states(24);
    const auto describe = [&](Scenario& scenario) {
        const Variation variation{network, scenario.index()};
        if (variation.factor != 1.0) {
            std::ranges::fill(scenario.demand_factors(), variation.factor);
        }
        for (const SetEmitter& emitter : variation.emitters) {
            scenario.apply(emitter);
        }
        if (variation.closure) {
            scenario.apply(*variation.closure);
        }
    };
    run_ensemble(
        network, runs, {.count = states.size(), .threads = threads}, describe,
        [](const State& state, Scenario&) { return state; },
        [&](std::size_t index, State state) { states[index] = std::move(state); });
    return states;
}

void expect_same_solution(const Network& network, const State& found, const State& alone) {
    for (NodeId node; node.index < network.node_count(); ++node.index) {
        EXPECT_NEAR(found.head(node).value_or(-1e9), alone.head(node).value_or(-1e9), 1e-3);
        EXPECT_NEAR(found.demand(node), alone.demand(node), 1e-6);
        EXPECT_NEAR(found.delivered_demand(node), alone.delivered_demand(node), 1e-6);
        EXPECT_NEAR(found.emitter_flow(node), alone.emitter_flow(node), 1e-6);
        EXPECT_EQ(found.requested_demand(node), alone.requested_demand(node));
    }
    for (LinkId link; link.index < network.link_count(); ++link.index) {
        EXPECT_NEAR(found.flow(link), alone.flow(link), 1e-6);
        EXPECT_EQ(found.mode(link), alone.mode(link));
    }
}

void expect_lanes_to_agree(Model model, bool is_pressure_driven) {
    model.options.demand.pressure_driven = is_pressure_driven;
    model.options.demand.limits = {5.0, 45.0};
    const Network network{std::move(model)};
    const SolverOptions tight{.accuracy = 1e-7, .head_tolerance = 1e-6};
    State start{network};
    if (!SteadySolver{network, {.solver = tight}}.solve(start).converged()) {
        return;
    }
    const auto states = run_variations(network, {{.solver = tight}, start}, 1);
    const auto on_threads = run_variations(network, {{.solver = tight}, start}, 5);
    // Without the reduction there are no lanes.
    const auto alone =
        run_variations(network, {{.solver = tight, .newton = {.reduce = false}}, start}, 1);
    for (std::size_t index = 0; index < states.size(); ++index) {
        const auto& found = states[index];
        const auto& again = on_threads[index];
        if (const auto& expected = alone[index]) {
            SCOPED_TRACE(index);
            ASSERT_TRUE(found && again);
            expect_same_solution(network, found.value_or(start), *expected);
            EXPECT_TRUE(
                std::ranges::equal(found.value_or(start).flows(), again.value_or(start).flows()));
        }
    }
}

TEST(LaneEnsembles, AgreeWithSingleSolvesUnderOutflowLawsAndClosures) {
    for (const bool is_pressure_driven : {false, true}) {
        expect_lanes_to_agree(read_inp(HEADRACE_SOURCE "/examples/town.inp").model(),
                              is_pressure_driven);
        for (std::uint64_t seed = 0; seed < 60; ++seed) {
            SCOPED_TRACE(seed);
            expect_lanes_to_agree(random_network(seed), is_pressure_driven);
        }
    }
}

TEST(LaneEnsembles, AgreeWithSingleSolvesOnLongChainsAndTrees) {
    for (const bool is_pressure_driven : {false, true}) {
        for (std::uint64_t seed = 0; seed < 4; ++seed) {
            expect_lanes_to_agree(generate_network({.junctions = 150, .seed = seed}),
                                  is_pressure_driven);
        }
    }
}

TEST(ExtendedEnsembles, LeaveNoDemandEditToTheNextScenario) {
    const Network network = read_inp(HEADRACE_SOURCE "/examples/town.inp");
    const NodeId market = network.node("Market");
    const auto describe = [&](Scenario& scenario) {
        if (scenario.index() % 3 < 2) {
            scenario.demand_factors()[scenario.index() % network.node_count()] = 2.0;
            scenario.apply(SetDemand{market, 1e-3 * scenario.random().uniform(),
                                     scenario.index() == 4 ? 1U : 0U});
        }
    };
    const auto evaluate = [&](ExtendedPeriod& run, Scenario& scenario) {
        if (scenario.index() == 7) {
            run.apply(SetEmitter{market, 1e-4});
        }
        return run.run().balance.from_reservoirs;
    };
    const ExtendedRuns runs{{.duration = 6h}};
    const EnsembleSummary summary = run_ensemble(
        network, runs, {.count = 10, .threads = 1}, describe, evaluate,
        [&](std::size_t index, double volume) {
            run_ensemble(network, runs, {.count = 1, .first = index}, describe, evaluate,
                         [&](std::size_t, double alone) { EXPECT_EQ(volume, alone) << index; });
        });
    EXPECT_EQ(summary.succeeded, 10U);
}

TEST(LaneEnsembles, LeaveAClosureThatStopsOrTrapsAFlowToTheScalarSolver) {
    for (const std::string device :
         {"[VALVES]|V A B 200 FCV 5", "[PUMPS]|V A B HEAD c", "[VALVES]|V A B 200 PSV 49"}) {
        for (const bool is_pressure_driven : {false, true}) {
            expect_lanes_to_agree(
                network_of("[RESERVOIRS]|R 50|S 20|[JUNCTIONS]|A 0 1|B 0 0|C 0 0|[PIPES]|P R A 900 "
                           "100 100|"
                           "Q B C 100 100 100|T C S 100 100 100|[CURVES]|c 9 10|" +
                           device)
                    .model(),
                is_pressure_driven);
        }
    }
}

}  // namespace
}  // namespace headrace::test
