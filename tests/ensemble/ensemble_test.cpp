#include <map>

#include "support/audit.hpp"
#include "support/pipeline.hpp"
#include "support/random_network.hpp"

namespace headrace::test {
namespace {

/// Some of every kind of change, and none in every fifth scenario.
struct Changes {
    std::vector<Edit> edits;
    std::vector<Action> actions;
    double factor = 1.0;
};

Changes changes_for(const Network& network, std::size_t index) {
    RandomStream random{index};
    Changes changes;
    if (index % 5 > 0) {
        changes.edits = {SetRoughness{network.link("High"), 80.0 + 50.0 * random.uniform()},
                         SetDiameter{network.link("Race"), 0.1 + 0.1 * random.uniform()}};
        changes.factor = 0.5 + random.uniform();
    }
    const std::array<Edit, 3> extras{SetEmitter{network.node("Mill"), 1e-3},
                                     SetDemand{network.node("Gate"), 0.004},
                                     SetSetting{network.link("Reducer"), 25.0}};
    if (index % 5 > 1) {
        changes.edits.push_back(extras.at(index % 5 - 2));
        changes.actions.push_back({network.link("Back"), LinkMode::closed});
    }
    return changes;
}

/// The same changes, to a model that is then loaded afresh.
Network loaded_afresh(Network network, std::size_t index) {
    const Changes changes = changes_for(network, index);
    std::ranges::for_each(changes.edits, [&](const Edit& edit) { network.apply(edit); });
    Model model = network.model();
    model.options.demand.multiplier = changes.factor;
    for (const Action& action : changes.actions) {
        model[action.link].mode = LinkMode::closed;
    }
    return Network{model};
}

template <class Runs, class Evaluate>
std::vector<double> results_of(const Network& network, const Runs& runs, unsigned threads,
                               const Evaluate& evaluate) {
    const auto describe = [&](Scenario& scenario) {
        const Changes changes = changes_for(network, scenario.index());
        std::ranges::for_each(changes.edits, [&](const Edit& edit) { scenario.apply(edit); });
        std::ranges::for_each(changes.actions,
                              [&](const Action& action) { scenario.apply(action); });
        std::ranges::fill(scenario.demand_factors(), changes.factor);
    };
    std::vector<double> results;
    const EnsembleSummary summary =
        run_ensemble(network, runs, {.count = 20, .threads = threads}, describe, evaluate,
                     [&](std::size_t index, double result) {
                         EXPECT_EQ(index, results.size());
                         results.push_back(result);
                     });
    EXPECT_EQ(summary.succeeded, 20U) << summary.first_failure;
    return results;
}

TEST(Ensemble, EveryKindMatchesFreshlyLoadedModelsOnAnyNumberOfThreads) {
    Model model = read_inp(HEADRACE_TOWN).model();
    model.options.solver.accuracy = 1e-8;
    const Network network{model};
    const auto head_in = [&](const State& state) {
        return state.heads()[network.node("Mill").index] +
               state.heads()[network.node("Quay").index];
    };
    const auto check = [&](const auto& runs, const auto& evaluate, const auto& alone) {
        const std::vector<double> serial = results_of(network, runs, 1, evaluate);
        EXPECT_EQ(results_of(network, runs, 3, evaluate), serial);
        for (std::size_t index = 0; index < serial.size(); ++index) {
            EXPECT_NEAR(serial[index], alone(loaded_afresh(network, index)), 1e-4) << index;
        }
    };
    const auto after_hours = [&](auto&& run) {
        run.run_until(5h);
        return head_in(run.state());
    };
    const auto after_a_trip = [&](auto&& run) {
        run.add(PumpTrip{{network.link("Lift"), 0s, 1.0}});
        run.run_until(3s);
        return head_in(run.state());
    };
    check(
        SteadyRuns{}, [&](const State& state, Scenario&) { return head_in(state); },
        [&](const Network& fresh) { return head_in(simulate(fresh, {.duration = 0s}).at(0s)); });
    check(
        ExtendedRuns{}, [&](ExtendedPeriod& run, Scenario&) { return after_hours(run); },
        [&](const Network& fresh) { return after_hours(ExtendedPeriod{fresh}); });
    check(
        TransientRuns{}, [&](Transient& run, Scenario&) { return after_a_trip(run); },
        [&](const Network& fresh) { return after_a_trip(Transient{fresh}); });
}

TEST(Ensemble, FailuresAreNamedAndSpoilNoOtherScenario) {
    const auto describe = [](Scenario& scenario) {
        scenario.apply(SetDiameter{Pipeline::pipe, scenario.index() % 3 == 1 ? 0.001 : 0.5});
        scenario.apply(SetRoughness{Pipeline::pipe, scenario.index() % 3 == 1 ? -1.0 : 1e7});
    };
    std::vector<std::size_t> failed;
    const EnsembleSummary summary = run_ensemble(
        Pipeline{}.network(), SteadyRuns{},
        {.count = 9,
         .first = 3,
         .threads = 2,
         .on_failure = [&](std::size_t index, const std::string&) { failed.push_back(index); }},
        describe, [](const State& state, Scenario&) { return state.flow(Pipeline::pipe); },
        [](std::size_t, double flow) { EXPECT_NEAR(flow, 0.5 * area_of(0.5), 1e-6); });
    EXPECT_THAT(failed, ::testing::ElementsAre(4, 7, 10));
    EXPECT_EQ(summary.succeeded, 6U);
    EXPECT_THAT(summary.first_failure,
                ::testing::AllOf(HasSubstr("scenario 4"), HasSubstr("pipe pipe")));
}

TEST(Ensemble, StopsWhenAskedOrWhenTheReducerThrows) {
    const auto draw = [](const State&, Scenario& scenario) { return scenario.random().uniform(); };
    std::stop_source source;
    const EnsembleOptions options{
        .count = 1'000'000'000,
        .seed = 4,
        .threads = 3,
        .progress =
            [&](std::size_t done) { static_cast<void>(done == 500 && source.request_stop()); },
        .stop = source.get_token()};
    const EnsembleSummary summary = run_ensemble(
        Pipeline{}.network(), SteadyRuns{}, options, [](Scenario&) {}, draw,
        [](std::size_t index, double value) {
            EXPECT_EQ(value, (RandomStream{4, index}.uniform()));
        });
    EXPECT_TRUE(summary.cancelled);
    EXPECT_THAT(summary.succeeded, ::testing::AllOf(::testing::Ge(500U), ::testing::Le(600U)));
    const auto refuse = [](std::size_t, double) {
        throw InputError(Problem::invalid_value, "no room");
    };
    EXPECT_THAT(error_of([&] {
                    run_ensemble(
                        Pipeline{}.network(), SteadyRuns{}, {.count = 1'000'000'000, .threads = 3},
                        [](Scenario&) {}, draw, refuse);
                }),
                HasSubstr("no room"));
}

/// Such scenarios run in SIMD lanes. Every third one also changes a pipe, and every fourth a
/// demand.
void vary_demands_and_pipes(const Network& network, Scenario& scenario) {
    for (double& factor : scenario.demand_factors()) {
        factor = 3.0 * scenario.random().uniform();
    }
    const LinkId last{static_cast<std::uint32_t>(network.link_count() - 1)};
    if (scenario.index() % 3 == 0 && std::holds_alternative<Pipe>(network[last].element)) {
        scenario.apply(SetDiameter{last, 0.1 + 0.2 * scenario.random().uniform()});
    }
    if (scenario.index() % 4 == 0) {
        scenario.apply(SetDemand{{1}, 0.002});
    }
}

TEST(Ensemble, SteadyScenariosOfRandomNetworksPassTheAuditInAnyCompany) {
    std::size_t audited = 0;
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
        Model model = random_network(seed);
        model.options.demand.pressure_driven = false;
        const Network network{model};
        const auto states_of = [&](std::size_t first, std::size_t count) {
            std::map<std::size_t, State> states;
            run_ensemble(
                network, SteadyRuns{}, {.count = count, .first = first, .seed = seed, .threads = 1},
                [&](Scenario& scenario) { vary_demands_and_pipes(network, scenario); },
                [](const State& state, Scenario&) { return state; },
                [&](std::size_t index, State state) { states.emplace(index, std::move(state)); });
            return states;
        };
        const auto together = states_of(0, 11);
        for (const auto& [index, state] : states_of(4, 2)) {
            ASSERT_TRUE(std::ranges::equal(state.flows(), together.at(index).flows())) << seed;
        }
        // The audit excuses a valve that cannot hold its setting if it is told of it.
        RunSummary excuses;
        for (const Link& link : model.links) {
            excuses.diagnostics.push_back(
                {.problem = Problem::setting_not_held, .element = link.id});
        }
        for (const auto& [index, state] : together) {
            if (index % 3 != 0) {
                ASSERT_EQ(audit(network, state, excuses), "") << seed << ' ' << index;
                ++audited;
            }
        }
    }
    EXPECT_GT(audited, 2000U);
}

TEST(Ensemble, SteadyScenariosAgreeWithSolvesOfTheWholeGraph) {
    constexpr SolverOptions tight{.accuracy = 1e-8, .head_tolerance = 1e-7};
    Model cut_in_two = generate_network({.junctions = 200});
    for (const std::uint32_t link : {0U, 1U, 40U, 41U, 42U}) {
        cut_in_two.links[link].mode = LinkMode::closed;
    }
    for (const Network& network : {read_inp(HEADRACE_TOWN), Network{cut_in_two}}) {
        const auto results = [&](bool reduce) {
            std::vector<double> values;
            const EnsembleSummary summary = run_ensemble(
                network, SteadyRuns{{.solver = tight, .newton = {.reduce = reduce}}},
                {.count = 21, .threads = 2},
                [&](Scenario& scenario) { vary_demands_and_pipes(network, scenario); },
                [](const State& state, Scenario&) { return state; },
                [&](std::size_t, const State& state) {
                    for (const auto part : {state.heads(), state.flows(), state.demands()}) {
                        values.insert(values.end(), part.begin(), part.end());
                    }
                });
            EXPECT_EQ(summary.succeeded, 21U);
            return values;
        };
        EXPECT_THAT(results(true),
                    ::testing::Pointwise(::testing::NanSensitiveDoubleNear(1e-6), results(false)));
    }
}

TEST(Ensemble, OnOneThreadAStopTakesEffectAtTheNextScenario) {
    std::stop_source source;
    const EnsembleSummary summary = run_ensemble(
        Pipeline{}.network(), SteadyRuns{},
        {.count = 100, .threads = 1, .stop = source.get_token()}, [](Scenario&) {},
        [](const State&, Scenario&) { return 0; },
        [&](std::size_t index, int) { static_cast<void>(index == 10 && source.request_stop()); });
    EXPECT_EQ(summary.succeeded, 11U);
}

}  // namespace
}  // namespace headrace::test
