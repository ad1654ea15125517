#include "headrace/twin/station_calibrator.hpp"
#include "headrace/twin/twin_control.hpp"
#include "support/pipeline.hpp"

namespace headrace::test {
namespace {

constexpr NodeId twin_inlet{0};
constexpr NodeId twin_outlet{1};
constexpr LinkId twin_bypass{0};
constexpr LinkId delivery{1};
constexpr LinkId prs_link{2};
constexpr NeedleValve station_valve{1.0, 1.5, -0.4};

PrsTurbine prs() {
    return PrsTurbine{{PowerSum{20.0, -1.5, 1000.0, -1.8}, PowerSum{0.85, 0.0, -0.03, -3.0}}};
}

Network small_station(double valve_offset = station_valve.offset) {
    Model model;
    model.options.time.duration = 1h;
    model.add_reservoir("inlet", {65.0, {}, 65.0});
    model.add_junction("outlet", {.demands = {{0.04}}});
    model.add_link("bypass", twin_inlet, twin_outlet, {station_valve, 0.3, false, 0.05});
    model.add_link(
        "delivery", twin_outlet, model.add_reservoir("tank", {-12.0}),
        {NeedleValve{valve_offset, station_valve.scale, station_valve.exponent}, 0.3, false, 0.05});
    model.add_link("prs", twin_inlet, twin_outlet, {prs(), 0.7, false, 0.15});
    return Network{model};
}

Twin twin_for(double flow) {
    const Network network = small_station();
    return Twin{network,
                {.actuators = {{.link = twin_bypass, .safe = 0.25}, {delivery}, {prs_link, 0.3}},
                 .targets = {{.gauge = twin_outlet, .min = 25.0, .tolerance = 0.02},
                             {delivery, flow, flow, 2e-4}},
                 .objective = power_of(network, prs_link, prs()),
                 .dead_band = 0.01}};
}

std::array<Measurement, 2> boundaries(double inlet, double users) {
    return {{{Measured::pressure, twin_inlet, inlet}, {Measured::demand, twin_outlet, users}}};
}

/// Over the flap and the turbine's flow, with no solver: the bypass takes the rest, at any opening
/// up to full.
double brute_force_power(double inlet, double total) {
    const PrsTurbine machine = prs();
    double best = 0.0;
    for (int step = 0; step <= 1400; ++step) {
        const double flap = 0.3 + 0.0005 * step;
        const double flow = std::min(
            total,
            root_of([&](double q) { return machine.head_loss(q, flap).value - (inlet - 25.0); },
                    0.0, 1.0));
        best = std::max(best, machine.power({flow, machine.head_loss(flow, flap).value, flap}));
    }
    return best;
}

TEST(Twin, OptimumIsThatOfABruteForceSearch) {
    for (const double inlet : {55.0, 62.0, 70.0, 80.0}) {
        for (const double flow : {0.03, 0.06, 0.1, 0.15}) {
            const TwinDecision decision = twin_for(flow).decide(boundaries(inlet, 0.04));
            ASSERT_EQ(decision.outcome, TwinOutcome::moved)
                << inlet << " " << flow << decision.message;
            EXPECT_NEAR(decision.objective / brute_force_power(inlet, flow + 0.04), 1.0, 0.005)
                << inlet << " " << flow;
            const bool needs_bypass = prs().head_loss(flow + 0.04, 1.0).value > inlet - 25.0;
            EXPECT_TRUE(!needs_bypass || decision.settings[0] > 0.02);
        }
    }
}

TEST(Twin, HoldsWithinItsDeadBandAndPassesOverBadReadings) {
    Twin twin = twin_for(0.03);
    const TwinDecision first = twin.decide(boundaries(80.0, 0.04));
    for (const double inlet : {80.05, std::nan("")}) {
        const TwinDecision next = twin.decide(boundaries(inlet, 0.04));
        EXPECT_EQ(next.outcome, TwinOutcome::held);
        EXPECT_EQ(next.settings, first.settings);
    }
    EXPECT_EQ(twin.decide(boundaries(78.0, 0.04)).outcome, TwinOutcome::moved);
}

TEST(Twin, NamesWhatItCannotMeetAndTakesTheSafeSetting) {
    Twin twin = twin_for(0.06);
    const TwinDecision before = twin.decide(boundaries(65.0, 0.04));
    const TwinDecision decision = twin.decide(boundaries(20.0, 0.04));
    EXPECT_EQ(decision.outcome, TwinOutcome::infeasible);
    EXPECT_THAT(decision.message, HasSubstr("the pressure at junction outlet cannot reach 25"));
    EXPECT_THAT(decision.settings,
                ::testing::ElementsAre(0.25, before.settings[1], before.settings[2]));
    EXPECT_EQ(twin.decide(boundaries(65.0, 0.04)).outcome, TwinOutcome::moved);
    EXPECT_THAT(error_of([&] { twin.set_target(1, {delivery, 2.0, 1.0, 1.0}); }),
                HasSubstr("minimum"));
    EXPECT_THAT(
        error_of([&] {
            static_cast<void>(twin.decide(std::array{Measurement{Measured::flow, twin_inlet}}));
        }),
        HasSubstr("measurement"));
}

TEST(Twin, FeedbackMeetsTargetsOnAPlantThatDiffersInBothEngines) {
    for (const double flow : {0.08, 0.0}) {
        const TwinControl control{twin_for(flow),
                                  {{{.place = twin_outlet}, Measured::pressure, twin_outlet},
                                   {{.place = delivery}, Measured::flow, delivery}},
                                  {{twin_bypass}, {delivery}, {.link = prs_link, .min = 0.3}},
                                  10s};
        const auto check = [&](auto engine) {
            engine.add(control);
            engine.run_until(10min);
            EXPECT_NEAR(engine.state().flow(delivery), flow, 2e-4);
            EXPECT_GT(engine.state().heads()[twin_outlet.index], 24.98);
        };
        check(ExtendedPeriod{small_station(0.8)});
        check(Transient{small_station(0.8), {.time_step = 1s}});
    }
}

TEST(Twin, SettlesOnAPlantWithFourTimesTheModelsGain) {
    const Network network = network_of("[RESERVOIRS]|R 50|U 0|[VALVES]|V R U 100 FCV 10");
    Twin twin{network,
              {.actuators = {{{0}, 0.001, 0.05}},
               .targets = {{LinkId{0}, 0.035, 0.035, 1e-4}},
               .objective = [](const State&) { return 0.0; }}};
    double flow = 0.04;
    for (int step = 0; step < 60; ++step) {
        flow =
            4.0 * twin.decide(std::array{Measurement{Measured::flow, LinkId{0}, flow}}).settings[0];
    }
    EXPECT_NEAR(flow, 0.035, 2e-4);
}

TEST(Twin, TakesAnyObjectiveAndActuator) {
    // The least pump speed that keeps 30 m: s² 4/3 · 40 - 40/3 (Q/Q₀)² = 30.
    const Network network =
        network_of("[RESERVOIRS]|R 0|[JUNCTIONS]|J 0 25|[CURVES]|K 50 40|[PUMPS]|P R J HEAD K");
    Twin twin{network,
              {.actuators = {{{0}, 0.5, 1.2}},
               .targets = {{.gauge = NodeId{0}, .min = 30.0, .tolerance = 0.01}},
               .objective = [&](const State& state) {
                   return -pump_operation(network, state, {0}).power;
               }}};
    EXPECT_NEAR(twin.decide({}).settings[0], std::sqrt((30.0 + 10.0 / 3.0) * 3.0 / 160.0), 1e-4);
}

TEST(Station, SplitRangePidOpensTheBypassOnlyOnceTheFlapIsOpen) {
    ExtendedPeriod run{small_station()};
    run.apply({twin_bypass, 0.0});
    run.add(Pid{{.sensor = {.place = twin_outlet},
                 .actuator = {.link = prs_link, .min = 0.3},
                 .set_point = 45.0,
                 .gain = 0.001,
                 .integral_time = 1s,
                 .second_actuator = ActuatorOptions{twin_bypass}}});
    run.run([](const Step& step) {
        ASSERT_TRUE(step.state.setting(twin_bypass) == 0.0 || step.state.setting(prs_link) == 1.0);
    });
    EXPECT_NEAR(run.state().heads()[twin_outlet.index], 45.0, 1e-3);
    EXPECT_GT(run.state().setting(twin_bypass), 0.1);
}

TEST(Station, ElementsFollowTheirFormulasAndHaveTrueSlopes) {
    EXPECT_NEAR(station_valve.head_loss(0.1, 0.25).value,
                0.01 * std::pow(10.0, 1.0 + 1.5 * std::pow(0.25, -0.4)), 1e-6);
    EXPECT_NEAR(prs().head_loss(0.16, 0.5).value, 20.0 * 0.4 + 25.6 * std::pow(2.0, 1.8), 1e-9);
    EXPECT_NEAR(prs().power({0.1, 40.0, 0.5}), 9810.0 * 4.0 * (0.85 - 0.24), 1e-6);
    const SurfaceTable table{{0.3, 1.0}, {0.1, 0.2}, {{8000.0, 7000.0}, {1400.0, 1200.0}}};
    const PrsTurbine tabled{{table, SurfaceTable{{1.0}, {0.1}, {{0.7}}}}};
    EXPECT_NEAR(tabled.head_loss(0.15, 0.65).value, 4400.0 * 0.0225, 1e-9);
    const PumpAsTurbine pat{{{0.02, 10.0}, {0.04, 20.0}, {0.06, 40.0}}, {{0.02, 0.2}, {0.06, 0.8}}};
    EXPECT_NEAR(pat.head_loss(0.025, 0.5).value, 0.25 * 30.0, 1e-12);
    EXPECT_NEAR(pat.power({0.025, 7.5, 0.5}), 9810.0 * 0.025 * 7.5 * 0.65, 1e-9);
    const auto expect_slopes = [](const auto& law) {
        for (const double flow : {-0.15, -0.025, 0.005, 0.025, 0.15, 0.3}) {
            EXPECT_NEAR(
                law.head_loss(flow, 0.5).slope,
                (law.head_loss(flow + 1e-7, 0.5).value - law.head_loss(flow - 1e-7, 0.5).value) /
                    2e-7,
                1e-3);
        }
    };
    expect_slopes(station_valve);
    expect_slopes(prs());
    expect_slopes(tabled);
    expect_slopes(pat);
    EXPECT_THAT(error_of([] {
                    const PrsTurbine refused{{SurfaceTable{{1.0}, {0.1, 0.2}, {{9000.0, 100.0}}}}};
                }),
                HasSubstr("rises with the flow"));
}

TEST(Twin, FindsAnOptimumAboveItsLimitAndStaysThereThoughAValveIsFarOff) {
    // With the flow fixed, the best flap does not depend on the delivery valve.
    const double best_flap = twin_for(0.03).decide(boundaries(80.0, 0.04)).settings[2];
    for (const double offset : {0.6, 1.3}) {  // the valve passes 58 % more, or 29 % less
        Model plant = small_station(offset).model();
        plant[twin_inlet].element = Reservoir{80.0, {}, 80.0};
        ExtendedPeriod run{Network{plant}};
        const auto id =
            run.add(TwinControl{twin_for(0.03),
                                {{{.place = twin_inlet}, Measured::pressure, twin_inlet},
                                 {{.place = twin_outlet}, Measured::pressure, twin_outlet},
                                 {{.place = delivery}, Measured::flow, delivery}},
                                {{twin_bypass}, {delivery}, {.link = prs_link, .min = 0.3}},
                                10s});
        run.run_until(5min);
        const std::size_t moves = run.controller(id).actuators()[2].moves();
        run.run();
        EXPECT_GT(run.state().pressure(twin_outlet), 30.0);
        EXPECT_NEAR(run.state().flow(delivery), 0.03, 2e-4);
        EXPECT_NEAR(run.state().setting(prs_link), best_flap, 0.008) << offset;
        EXPECT_EQ(run.controller(id).actuators()[2].moves(), moves);
    }
}

TEST(Twin, AStationCalibratorHandsItTheLawsOfTheRecords) {
    const NeedleValve fouled{1.3, 1.5, -0.4};
    const PrsTurbine worn{{PowerSum{20.0, -1.5, 1200.0, -1.8}, PowerSum{0.7, 0.0, -0.03, -3.0}}};
    // Channels: the opening and the flow of both, the valve's loss, the turbine's head and power.
    StationCalibrator station{small_station().model(),
                              {{{delivery, {{0}, {1}, {2}, {}}}},
                               {{prs_link, {{0}, {1}, {3}, {}}, {4}}},
                               {.window = 100h}}};
    Twin twin = twin_for(0.1);
    RandomStream random{3};
    for (int hour = 0; hour <= 100; ++hour) {
        const double opening = 0.4 + 0.5 * random.uniform();
        const double flow = 0.08 + 0.1 * random.uniform();
        const double head = worn.head_loss(flow, opening).value;
        const Record record{1h * hour,
                            {opening, flow, fouled.head_loss(flow, opening).value, head,
                             worn.power({flow, head, opening})}};
        EXPECT_EQ(station.add(record, twin), hour == 100);
    }
    const TwinDecision decision = twin.decide(boundaries(65.0, 0.04));
    const double flap = root_of(
        [&](double opening) { return worn.head_loss(0.14, opening).value - 40.0; }, 0.3, 1.0);
    EXPECT_NEAR(decision.settings[2], flap, 0.005);
    EXPECT_NEAR(fouled.head_loss(0.1, decision.settings[1]).value, 37.0, 0.3);
    EXPECT_NEAR(decision.objective / worn.power({0.14, 40.0, flap}), 1.0, 0.005);
    EXPECT_NEAR(station.options().valves[0].law.resistance(0.5) / fouled.resistance(0.5), 1.0,
                1e-3);
    EXPECT_THAT(error_of([] {
                    return StationCalibrator{small_station().model(), {{{delivery}, {delivery}}}};
                }),
                HasSubstr("listed once"));
}

}  // namespace
}  // namespace headrace::test
