#include "support/pipeline.hpp"
#include "support/random_network.hpp"

namespace headrace::test {
namespace {

constexpr NodeId house{1};

/// At a pressure of 25 m, so that the open orifice passes five times its coefficient.
Network one_house(const AnyLocalStorage& tank, double demand, Seconds step = 1h) {
    Model model;
    model.options.time = {
        .duration = 6h, .hydraulic_step = step, .pattern_step = 6h, .report_step = step};
    const NodeId source = model.add_reservoir("source", {.head = 25.0});
    model.add_pipe("service", source,
                   model.add_junction("house", {.demands = {{demand}}, .storage = tank}),
                   smooth_pipe(100.0, 0.3));
    return Network{model};
}

TEST(LocalTank, ExactSchemeFollowsTheExponentialAtAnyStepInBothEngines) {
    const LocalTank tank{{.volume = 10.0, .coefficient = 4e-4, .initial_fill = 0.1}};
    const auto expected = [](Seconds time) {
        return 7.5 + (1.0 - 7.5) * std::exp(-0.002 / 10.0 * time.count());
    };
    for (const Seconds step : {60s, 3600s, 21600s}) {
        const Results results = simulate(one_house(tank, 0.0005, step));
        EXPECT_NEAR(results.at(6h).local_volume(house), expected(6h), 1e-6);
        EXPECT_LT(results.summary().balance.relative_error(), 1e-9);
    }
    Transient transient{one_house(tank, 0.0005), {.time_step = 100ms}};
    transient.run_until(10min);
    EXPECT_NEAR(transient.state().local_volume(house), expected(10min), 1e-4);
    EXPECT_NEAR(transient.state().demand(house), 0.002 * (1.0 - expected(10min) / 10.0), 1e-6);
}

TEST(LocalTank, MidpointSchemeIsThePapersEquations) {
    const LocalTank tank{{.volume = 10.0, .coefficient = 4e-4, .scheme = FillingScheme::midpoint}};
    const double fill_time = 2.0 * 10.0 / 0.002;
    EXPECT_NEAR(tank.inflow(25.0, {4.0, 0.001, 3600.0s}).value,
                (2.0 * 6.0 + 3.6) / (fill_time + 3600.0), 1e-14);  // Eq. 3
    EXPECT_NEAR(tank.inflow(25.0, {4.0, 0.01, 3600.0s}).value, (2.0 * 10.0 - 4.0) / fill_time,
                1e-14);  // Eq. 11, emptying
    EXPECT_NEAR(tank.inflow(25.0, {4.0, 0.0, 86400.0s}).value, 6.0 / 86400.0,
                1e-14);  // where Eq. 4 overshoots
}

TEST(LocalTank, EmptyingWithinAStepMatchesManySmallSteps) {
    const LocalTankOptions options{.volume = 10.0, .coefficient = 4e-4, .initial_fill = 0.8};
    LocalTankOptions stepped = options;
    stepped.scheme = FillingScheme::midpoint;
    const double unserved =
        simulate(one_house(LocalTank{options}, 0.003, 6h)).summary().balance.unserved;
    EXPECT_GT(unserved, 10.0);
    EXPECT_NEAR(unserved,
                simulate(one_house(LocalTank{stepped}, 0.003, 10s)).summary().balance.unserved,
                1e-4);
}

struct SlowClosingValve {
    [[nodiscard]] static ValueAndSlope opening(double fill) {
        return {1.0 - std::pow(fill, 4.0), -4.0 * std::pow(fill, 3.0)};
    }
};

TEST(LocalTank, OtherValvesReachTheirOwnEquilibria) {
    const LocalTankOptions options{
        .volume = 1.0, .coefficient = 5e-4, .orifice_height = 9.0, .initial_fill = 0.0};
    const Results on_off = simulate(one_house(LocalTank{options, OnOffValve{}}, 0.0015, 10min));
    EXPECT_NEAR(on_off.at(20min).local_volume(house), 0.0005 * 1200.0, 1e-6);
    EXPECT_NEAR(on_off.at(2h).local_volume(house), 1.0, 1e-9);
    EXPECT_NEAR(simulate(one_house(LocalTank{options, SlowClosingValve{}}, 0.0015, 10min))
                    .at(6h)
                    .local_volume(house),
                std::pow(0.25, 0.25), 1e-6);
}

TEST(LocalTank, SlopesAreTheTrueDerivatives) {
    Random random{8};
    const auto check = [&](const auto& tank) {
        for (int trial = 0; trial < 500; ++trial) {
            const StorageStep step{random.between(0.0, 10.0), random.between(0.0, 0.005),
                                   Seconds{std::pow(10.0, random.between(0.0, 5.0))}};
            const double pressure = random.between(0.5, 60.0);
            const double difference = (tank.inflow(pressure + 1e-5, step).value -
                                       tank.inflow(pressure - 1e-5, step).value) /
                                      2e-5;
            EXPECT_NEAR(tank.inflow(pressure, step).slope, difference, 1e-10);
        }
    };
    check(LocalTank{{.volume = 10.0, .coefficient = 4e-4}});
    check(LocalTank{{.volume = 10.0, .coefficient = 4e-4, .scheme = FillingScheme::midpoint}});
    check(LocalTank{{.volume = 10.0, .coefficient = 4e-4}, SlowClosingValve{}});
}

TEST(LocalTank, ServesItsUsersWhileCutOff) {
    ExtendedPeriod run{one_house(LocalTank{{.volume = 10.0, .coefficient = 4e-4}}, 0.001)};
    run.apply({LinkId{0}, LinkMode::closed});
    SupplyAccount supply{run.network()};
    EXPECT_LT(run.run(supply).balance.relative_error(), 1e-12);
    EXPECT_NEAR(supply.at(house).delivered, 5.0, 1e-12);
    EXPECT_NEAR(supply.total().unsupplied(), 21.6 - 5.0, 1e-12);
}

TEST(LocalTank, SizingRuleUsesTheHighestDemandAndPulsesPassThrough) {
    const Network sized = with_local_tanks(
        network_of("[RESERVOIRS]|R 25|[JUNCTIONS]|J 0 1 P|K 0|[PATTERNS]|P 0.5 2 1|[PIPES]|A R J 1 "
                   "999 150|B J K 1 999 150|[TIMES]|DURATION 12"),
        {.initial_fill = 1.0});
    EXPECT_NEAR(State{sized}.local_volume(sized.node("J")), 0.002 * 7200.0, 1e-12);
    EXPECT_FALSE(std::get<Junction>(sized[sized.node("K")].element).storage);

    PulseDemand pulses{sized, {.seed = 2}};
    ExtendedPeriod run{sized};
    run.add(DemandFeed{pulses, 30s});
    double highest_inflow = 0.0;
    const RunSummary summary = run.run([&](const Step& step) {
        highest_inflow = std::max(highest_inflow, step.state.demand(sized.node("J")));
    });
    EXPECT_NEAR(summary.balance.delivered, pulses.mean_demands(0s, 12h)[0] * 43200.0, 1e-8);
    EXPECT_LT(summary.balance.relative_error(), 1e-9);
    EXPECT_LT(highest_inflow, 0.002);
}

TEST(LocalTank, VolumesStayWithinBoundsAndBalanceOnRandomNetworks) {
    int converged = 0;
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
        const Network plain{random_network(seed)};
        const LocalTankRule rule{.storage_time = 20min,
                                 .initial_fill = std::nullopt,
                                 .seed = seed,
                                 .scheme = static_cast<FillingScheme>(seed % 2)};
        const State full{with_local_tanks(plain, {.storage_time = 20min, .initial_fill = 1.0})};
        const RunSummary summary =
            ExtendedPeriod{with_local_tanks(plain, rule)}.run([&](const Step& step) {
                for (NodeId node; node.index < plain.node_count(); ++node.index) {
                    ASSERT_GE(step.state.local_volume(node), 0.0);
                    ASSERT_LE(step.state.local_volume(node), full.local_volume(node) * (1.0 + 1e-9))
                        << seed;
                }
            });
        converged += summary.converged() ? 1 : 0;
        EXPECT_LT(summary.balance.relative_error(), 1e-6) << seed;
    }
    EXPECT_EQ(converged, 200);
}

TEST(LocalTank, ImpossibleParametersAreNamed) {
    EXPECT_THAT(error_of([] { const LocalTank refused{{.volume = -1.0, .coefficient = 1.0}}; }),
                HasSubstr("volume must be positive"));
    EXPECT_THAT(
        error_of([] {
            const LocalTank refused{{.volume = 1.0, .coefficient = 1.0, .initial_fill = 50.0}};
        }),
        HasSubstr("initial fill"));
    EXPECT_THAT(
        error_of([] {
            static_cast<void>(with_local_tanks(Pipeline{}.network(), {.orifice_height = 30.0}));
        }),
        HasSubstr("orifice height"));
}

}  // namespace
}  // namespace headrace::test
