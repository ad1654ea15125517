#include <numbers>

#include "support/pipeline.hpp"
#include "support/random_network.hpp"

namespace headrace::test {
namespace {

constexpr std::string_view station =
    "[RESERVOIRS]|R 10|U 45|[JUNCTIONS]|A 0 3|B 0 2|C 5 10|D 0 4|E 0 6|F 0 1|[CURVES]|K 40 "
    "45|[PUMPS]|P1 R A HEAD K|P2 R A HEAD K|"
    "[VALVES]|T A B 200 TCV 2|V C D 100 PRV 20|[PIPES]|M B C 800 200 100|N C U 600 150 100|O D E "
    "500 100 100|S E F 2 100 100|X B C 900 100 100";

void expect_settled(const Transient& transient, const State& steady) {
    const Network& network = transient.network();
    ASSERT_TRUE(transient.summary().converged());
    for (NodeId node; node.index < network.node_count(); ++node.index) {
        EXPECT_NEAR(transient.state().heads()[node.index], steady.heads()[node.index], 0.005)
            << network[node].id;
    }
    for (LinkId link; link.index < network.link_count(); ++link.index) {
        EXPECT_NEAR(transient.state().flow(link), steady.flow(link), 1e-5) << network[link].id;
    }
}

TEST(TransientNetworks, RandomNetworksStayFlatAndSurviveAClosure) {
    for (std::uint64_t seed = 0; seed < 240; ++seed) {
        const Network network{random_network(seed)};
        Transient transient{network,
                            {.time_step = 20ms,
                             .grid = static_cast<GridPolicy>(seed % 3),
                             .friction = static_cast<FrictionPolicy>(seed / 3 % 3)}};
        transient.run_until(2s);
        EXPECT_LT(widest_range(transient), 1e-4) << seed;
        transient.add(Closure{
            {Random{seed}.below(network.link_count())}, 2s, 1s * static_cast<int>(seed % 2)});
        transient.run_until(6s);
        EXPECT_TRUE(transient.summary().converged()) << seed;
    }
}

TEST(TransientNetworks, StartsFlatFromAnyTimeOfAnExtendedPeriodRun) {
    const Network network = read_inp(HEADRACE_TOWN);
    ExtendedPeriod before{network};
    before.run_until(17.5h);
    Transient transient{network, before.state()};
    transient.run_until(17.5h + 60s);
    EXPECT_EQ(transient.summary().steps, 6000U);
    EXPECT_LT(widest_range(transient), 1e-6);
    expect_settled(transient, before.state());
}

TEST(TransientNetworks, SettlesOnTheSteadyAnswerAfterSlowManoeuvres) {
    for (const std::string_view extra :
         {"",
          "|[OPTIONS]|DEMAND MODEL PDA|REQUIRED PRESSURE 50|[EMITTERS]|E 0.3|[LEAKAGE]|M 20 1"}) {
        const Network network = network_of(std::string{station} + std::string{extra});
        Transient transient{network, {.friction = FrictionPolicy::unsteady}};
        transient.add(Closure{network.link("X"), 1s, 30s});
        transient.add(Closure{network.link("P2"), 5s, 30s});
        transient.add(Schedule{network.link("V"), {{0s, 20.0}, {20s, 25.0}}});
        transient.run_until(400s);
        State steady{network};
        for (const Action& action : {Action{network.link("X"), LinkMode::closed},
                                     {network.link("P2"), LinkMode::closed},
                                     {network.link("V"), 25.0}}) {
            steady.apply(action);
        }
        ASSERT_TRUE(SteadySolver{network}.solve(steady).converged());
        expect_settled(transient, steady);
    }
}

TEST(TransientNetworks, PumpStartsFromRestAgainstItsCheckValve) {
    const Network network = network_of(std::string{station} + "|[STATUS]|P1 CLOSED|P2 CLOSED");
    Transient transient{network};
    transient.add(Schedule{network.link("P1"), {{1s, 0.0}, {11s, 1.0}}});
    transient.run_until(
        300s, [&](const Step& step) { ASSERT_GE(step.state.flow(network.link("P1")), 0.0); });
    expect_settled(transient, Outcome{std::string{station} + "|[STATUS]|P2 CLOSED"}.results.at(0s));
}

TEST(TransientNetworks, PumpTripGivesJoukowskysDropUnlessInertiaSoftensIt) {
    const Network network = network_of(
        "[RESERVOIRS]|R 0|U 80|[JUNCTIONS]|A 0|[CURVES]|K 30 80|[PUMPS]|P R A HEAD K|[PIPES]|M A U "
        "2000 300 1e7");
    const LinkId pump = network.link("P");
    Transient sudden{network};
    Transient slow = sudden;
    const double power = pump_operation(network, slow.state(), pump).power;
    sudden.add(PumpTrip{{.pump = pump}});
    EXPECT_NEAR(head_at(sudden, 1s, network.node("A")),
                80.0 - 1000.0 * 0.03 / (epanet_gravity * area_of(0.3)), 0.01);
    slow.add(PumpTrip{{.pump = pump, .inertia = 20.0, .rated_rpm = 1500.0}});
    EXPECT_GT(head_at(slow, 1s, network.node("A")), 70.0);
    EXPECT_NEAR(1.0 / slow.state().setting(pump),
                1.0 + power / (20.0 * std::pow(50.0 * std::numbers::pi, 2.0)), 1e-9);
    slow.run_until(60s);
    EXPECT_EQ(slow.state().flow(pump), 0.0);
}

TEST(TransientNetworks, RegulatorNeedsTimeToReachANewSetting) {
    const Network network = network_of(
        "[RESERVOIRS]|R 100|U 0|[JUNCTIONS]|A 0|[VALVES]|V R A 200 PRV 20 50|[PIPES]|M A U 100 100 "
        "100");
    const auto head_after = [&](Seconds stroke, Seconds time) {
        Transient transient{network, {.regulator_stroke = stroke}};
        transient.apply({network.link("V"), 60.0});
        return head_at(transient, time, network.node("A"));
    };
    EXPECT_NEAR(head_after(0s, 10ms), 60.0, 1e-6);
    EXPECT_LT(head_after(100s, 1s), 25.0);
    EXPECT_NEAR(head_after(100s, 3000s), 60.0, 1e-6);

    Transient opened{network};
    opened.apply({network.link("V"), LinkMode::open});
    const double flow = root_of(
        [](double q) {
            return hazen_loss(q, 100, 100, 100) +
                   50.0 * std::pow(q / 1000.0 / area_of(0.2), 2.0) / (2.0 * epanet_gravity) - 100.0;
        },
        1.0, 200.0);
    EXPECT_NEAR(head_at(opened, 20s, network.node("A")), hazen_loss(flow, 100, 100, 100), 0.01);
}

TEST(TransientNetworks, CheckValveTrapsTheHighHead) {
    Pipeline line;
    line.main.check_valve = true;
    Model model = line.model();
    const NodeId middle = model.add_junction("middle", {});
    model[Pipeline::pipe].to = middle;
    model.add_pipe("second", middle, Pipeline::end, smooth_pipe(500.0, 0.5));
    Transient transient{Network{model}};
    transient.add(Closure{Pipeline::valve});
    EXPECT_NEAR(head_at(transient, 20s), 100.0 + 500.0 / gravity, 1e-3);
}

TEST(TransientNetworks, TankLevelIsHeldOrFollowsItsOutflowToEmpty) {
    const Network network =
        network_of("[TANKS]|T 50 1 0 2 1|[JUNCTIONS]|J 0 10|[PIPES]|P T J 100 200 100");
    Transient held{network};
    EXPECT_EQ(head_at(held, 10s, network.node("T")), 51.0);
    Transient moving{network, {.tank_levels_move = true}};
    EXPECT_NEAR(head_at(moving, 10s, network.node("T")), 51.0 - 0.1 / area_of(1.0), 1e-4);
    double given = area_of(1.0) - moving.state().volume(network.node("T"));
    moving.run_until(
        90s, [&](const Step& step) { given -= 0.01 * step.state.demand(network.node("T")); });
    EXPECT_NEAR(given, area_of(1.0), 1e-9);
    EXPECT_TRUE(has_warning(moving.summary().diagnostics, Problem::tank_limit, "is empty"));
}

TEST(TransientNetworks, SlowClosureDependsOnALinksLossAndNotOnItsKindOrOnSlowerClosures) {
    const auto peak_with = [](const std::string& valve, const std::vector<Closure>& closures) {
        Transient transient{
            network_of("[RESERVOIRS]|R 100|U 0|[JUNCTIONS]|A 0|[CURVES]|K 0 0|K 50 100|[PIPES]|P R "
                       "A 1000 300 1e7|" +
                       valve)};
        for (const Closure& closure : closures) {
            transient.add(closure);
        }
        transient.run_until(30s);
        return range_at(transient, NodeId{0}).max_head;
    };
    const std::string coefficient =
        std::to_string(2.0 * epanet_gravity * 100.0 / std::pow(0.05 / area_of(0.3), 2.0));
    const Closure slow{{1}, 1s, 20s};
    const Closure fast{{1}, 2s, 5s};
    const double throttle = peak_with("[VALVES]|V A U 300 TCV " + coefficient, {slow});
    EXPECT_LT(throttle, 110.0);
    EXPECT_NEAR(peak_with("V A U 1 300 1e7 " + coefficient, {slow}), throttle, 0.1);
    EXPECT_LT(peak_with("[VALVES]|V A U 300 GPV K", {slow}), 110.0);
    EXPECT_EQ(peak_with("[VALVES]|V A U 300 GPV K", {slow, fast}),
              peak_with("[VALVES]|V A U 300 GPV K", {fast, slow}));
}

TEST(TransientNetworks, TrippedPumpStaysOffItsPatternInBothEnginesAndLetsGravityFlowPass) {
    const Network network = network_of(
        "[RESERVOIRS]|R 20|U 0|[JUNCTIONS]|A 0|[CURVES]|K 30 30|[PUMPS]|P R A HEAD K PATTERN "
        "S|[PATTERNS]|S 1 1|[PIPES]|M A U 200 300 1e7|"
        "[TIMES]|DURATION 1|PATTERN TIMESTEP 0:01");
    const LinkId pump = network.link("P");
    const auto check = [&](auto engine, double inertia) {
        engine.add(PumpTrip{{pump, 1s, inertia}});
        engine.run_until(20s);
        engine.run_until(130s, [&](const Step& step) {
            ASSERT_NEAR(step.state.flow(pump), 0.03 * std::sqrt(2.0), 2e-4);
        });  // 10 (Q/Q₀)² = 20
    };
    for (const double inertia : {0.0, 0.01}) {
        check(Transient{network, {.friction = FrictionPolicy::unsteady, .follow_patterns = true}},
              inertia);
        check(ExtendedPeriod{network}, inertia);
    }
    Transient closed{network, {.follow_patterns = true}};
    closed.add(Closure{pump, 1s, 30s});
    closed.run_until(130s);
    EXPECT_EQ(closed.state().flow(pump), 0.0);
}

TEST(TransientNetworks, CopyGoesOnBitForBit) {
    const Network network = network_of(station);
    auto original = std::make_unique<Transient>(network);
    original->add(Closure{network.link("M"), 0s, 2s});
    original->add(network.node("C"), AirVessel{.gas_volume = 0.1});
    original->add(DemandFeed{PulseDemand{network, {.seed = 5}}, 1s});
    original->run_until(1500ms);
    Transient copy = *original;
    original->run_until(10s);
    const State expected = original->state();
    original.reset();
    copy.run_until(10s);
    EXPECT_TRUE(std::ranges::equal(copy.state().heads(), expected.heads()));
    EXPECT_TRUE(std::ranges::equal(copy.state().flows(), expected.flows()));
}

TEST(TransientNetworks, BadOptionsAreNamed) {
    const Network network = Pipeline{}.network();
    const auto refusal = [&](const TransientOptions& options) {
        return error_of([&] { const Transient refused{network, options}; });
    };
    EXPECT_THAT(refusal({.time_step = 0s}), HasSubstr("time step"));
    EXPECT_THAT(refusal({.wave_speed = std::nan("")}), HasSubstr("wave speed"));
    EXPECT_THAT(refusal({.wave_speeds = {{Pipeline::valve, 900.0}}}), HasSubstr("not a pipe"));
    EXPECT_THAT(refusal({.time_step = 10us, .wave_speeds = {{Pipeline::pipe, 0.5}}}),
                HasSubstr("pipe pipe"));
    EXPECT_THAT(
        error_of([&] { static_cast<void>(Transient{network}.probe(Pipeline::pipe, 1001.0)); }),
        HasSubstr("between the ends"));
}

}  // namespace
}  // namespace headrace::test
