#include "support/helpers.hpp"

namespace headrace::test {
namespace {

/// It uses 10 L/s by night and 30 by day: a swing of 432 m³, or 1.38 m of its tank.
class SuppliedTown : public ::testing::Test {
public:
    Network network = network_of(
        "[RESERVOIRS]|Main 99|Spring 70|[TANKS]|T 50 3 0 6 20|[JUNCTIONS]|Chamber 50 0|Users 0 20 "
        "day|"
        "[PIPES]|Outlet T Users 1 300 99|Intake Spring Chamber 1 300 99|"
        "[VALVES]|Valve Main T 200 FCV 8|Own Chamber T 200 FCV 12|[PATTERNS]|day 0.5 1.5|"
        "[TIMES]|DURATION 480|PATTERN TIMESTEP 12|");
    NodeId tank = network.node("T");
    LinkId valve = network.link("Valve");
    LinkId own = network.link("Own");
    TownSupplyOptions options{valve, {tank, 2.0, 5.0}, 0.001, 0.1, {{own, 0.012}}};
};

TEST_F(SuppliedTown, LeavesTheDailySwingToItsTank) {
    ExtendedPeriod run{network};
    const auto id = run.add(TownSupply{options});
    ControlScore draw{PlaceSignal{valve}};
    run.run(draw);
    EXPECT_EQ(run.controller(id).moves(), 0U);
    EXPECT_NEAR(draw.lowest(), 0.008, 1e-9);
    EXPECT_NEAR(draw.highest(), 0.008, 1e-9);
}

TEST_F(SuppliedTown, GoesAStepBeyondTheMeanUseAtEachThreshold) {
    network.apply(SetSetting{valve, 0.005});
    ExtendedPeriod run{network};
    const auto id = run.add(TownSupply{options});
    run.run_until(120h);
    ControlScore draw{PlaceSignal{valve}};
    ControlScore level{PlaceSignal{tank}, {1.0, 5.5}};
    run.run(draw, level);
    EXPECT_NEAR(draw.highest(), 0.009, 1e-6);
    EXPECT_NEAR(draw.lowest(), 0.007, 1e-6);
    EXPECT_EQ(level.violations(), 0U);
    EXPECT_LT(run.controller(id).moves(), 6U);
}

TEST_F(SuppliedTown, TakesOverFromASourceThatFailsOrIsClosedAndHandsBack) {
    for (const LinkId link : {network.link("Intake"), own}) {
        ExtendedPeriod run{network};
        run.add(TownSupply{options});
        run.run_until(2h);
        run.apply({link, LinkMode::closed});
        run.run_until(3h);
        EXPECT_NEAR(run.state().flow(valve), 0.020, 1e-6);
        run.apply({link, LinkMode::active});
        run.run_until(4h);
        EXPECT_NEAR(run.state().flow(valve), 0.008, 1e-6);
        EXPECT_NEAR(run.state().flow(own), 0.012, 1e-6);
    }
}

TEST_F(SuppliedTown, FollowsTheUseWhereItsTankWouldRunDryOrOver) {
    for (const double use : {0.09, 0.002}) {
        ExtendedPeriod run{network};
        run.add(TownSupply{options});
        run.set_demand(network.node("Users"), use);
        ControlScore level{PlaceSignal{tank}};
        run.run(level);
        EXPECT_NEAR(use > 0.02 ? level.lowest() : level.highest(), use > 0.02 ? 1.0 : 5.5, 0.01);
        // The main gives nothing while the town's own source is enough.
        EXPECT_NEAR(run.state().flow(valve), std::max(use - 0.012, 0.0), 0.00101);
        EXPECT_NEAR(run.state().flow(own), std::min(use, 0.012), 0.00101);
    }
}

TEST_F(SuppliedTown, NamesWhatItCannotWorkWith) {
    const auto refusal = [&](const TownSupplyOptions& changed) {
        return error_of([&] {
            ExtendedPeriod run{network};
            run.add(TownSupply{changed});
            run.step();
        });
    };
    EXPECT_THAT(refusal({network.link("Outlet"), options.band, 0.001, 0.1}),
                HasSubstr("pipe Outlet: only an FCV"));
    EXPECT_THAT(refusal({valve, options.band, 0.0, 0.1}), HasSubstr("flow step"));
    EXPECT_THAT(refusal({valve, options.band, 0.001, 0.1, {{valve, 0.01}}}),
                HasSubstr("a link of their own"));
    EXPECT_THAT(refusal({valve, options.band, 0.001, 0.1, {{LinkId{99}, 0.01}}}),
                HasSubstr("not in the network"));
    EXPECT_THAT(refusal({valve, {network.node("Users"), 1.0, 2.0}, 0.001, 0.1}), HasSubstr("tank"));
}

TEST(Dispatcher, KeepsTheDrawWithinWhatItsFeederCanCarry) {
    // The surplus would replace all three wells, but the feeder carries only 45 of the 60 L/s.
    const Network network = network_of(
        "[TANKS]|S 80 4 0 9 90|B 50 3 0 6 10|[RESERVOIRS]|G 99|[JUNCTIONS]|Plant 0 -70|Town 0 60|"
        "[PIPES]|A Plant S 1 999 99|C B Town 1 999 99|[VALVES]|F S B 300 FCV 45|W1 G Town 99 FCV "
        "20|"
        "W2 G Town 99 FCV 20|W3 G Town 99 FCV 20|[TIMES]|DURATION 48");
    const NodeId lower = network.node("B");
    const auto lowest_level = [&](std::optional<Feeder> feeder) {
        ExtendedPeriod run{network};
        run.add(SourceDispatcher{{.sources = {{network.link("W1"), 0.02},
                                              {network.link("W2"), 0.02},
                                              {network.link("W3"), 0.02}},
                                  .band = {network.node("S"), 2.0, 4.0},
                                  .other_tanks = {lower},
                                  .feeder = feeder}});
        ControlScore level{PlaceSignal{lower}};
        run.run(level);
        return level.lowest();
    };
    EXPECT_NEAR(lowest_level({}), 0.0, 1e-6);
    EXPECT_NEAR(lowest_level(Feeder{network.link("F"), 0.045, {lower, 2.0, 4.0}}), 2.0, 1e-6);
}

TEST(ControlScore, WeighsEachValueByTheTimeThatItStands) {
    // 10 L/s for an hour, 30 for two and 20 for one; and then 10 again.
    const Network network = network_of(
        "[RESERVOIRS]|R 50|[JUNCTIONS]|J 0 10 P|[PIPES]|L R J 1 300 99|[PATTERNS]|P 1 3 3 "
        "2|[TIMES]|DURATION 4");
    ControlScore score{PlaceSignal{LinkId{0}}, {0.018, 0.022, 0.005}};
    EXPECT_EQ(score.mean_error(), 0.0);
    ExtendedPeriod{network}.run(score);
    EXPECT_NEAR(score.mean(), 0.0225, 1e-9);
    EXPECT_NEAR(score.mean_error(), 0.006, 1e-9);
    EXPECT_NEAR(score.error_integral(), 0.024 * 3600.0, 1e-6);
    EXPECT_NEAR(score.violation_share(), 0.75, 1e-9);
    EXPECT_EQ(score.violations(), 2U);
    EXPECT_NEAR(score.travel(), 0.04, 1e-9);
    EXPECT_NEAR(score.highest() - score.lowest(), 0.02, 1e-9);
    EXPECT_THAT(error_of([&] { ExtendedPeriod{network}.run(score); }), HasSubstr("back in time"));
    EXPECT_THAT(error_of([&] {
                    ExtendedPeriod{network}.run(ControlScore{[](const State&) { return NAN; }});
                }),
                HasSubstr("not finite"));
}

}  // namespace
}  // namespace headrace::test
