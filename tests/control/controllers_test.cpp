#include "support/pipeline.hpp"

namespace headrace::test {
namespace {

constexpr NodeId district{2};
constexpr LinkId needle_link{0};
constexpr PowerLawValve needle_law{.diameter = 0.1};

/// A source at 60 m feeds 10 L/s through a needle valve and a pipe.
Network fed_district() {
    Model model;
    model.options.time.duration = 2h;
    const NodeId source = model.add_reservoir("source", {.head = 60.0});
    const NodeId outlet = model.add_junction("outlet", {});
    model.add_junction("district", {.demands = {{0.01}}});
    model.add_link("needle", source, outlet, {.law = needle_law, .setting = 0.6});
    model.add_pipe("main", outlet, district, smooth_pipe(200.0, 0.15));
    return Network{model};
}

/// By Eq. 9 of Creaco et al. (2017), for this pressure in the district.
double opening_at(double pressure) {
    return std::pow(std::pow(10.0, 1.5) * std::pow(0.01 / area_of(0.1), 2.0) /
                        (2.0 * gravity * (60.0 - pressure)),
                    1.0 / 2.8);
}

template <Controller Type>
void expect_set_point_in_both_engines(const Type& controller) {
    const auto check = [&](auto engine) {
        const auto id = engine.add(controller);
        engine.run_until(30min);
        EXPECT_NEAR(engine.state().heads()[district.index], 30.0, 0.01);
        EXPECT_NEAR(engine.state().setting(needle_link), opening_at(30.0), 1e-4);
        EXPECT_GE(engine.controller(id).actuator().travel(), 0.599 - opening_at(30.0));
    };
    check(ExtendedPeriod{fed_district()});
    check(Transient{fed_district(), {.time_step = 50ms}});
}

TEST(Controllers, OneLc2HoldsTheSetPointInBothEngines) {
    expect_set_point_in_both_engines(
        Lc2{{.actuator = {.link = needle_link, .speed = 0.01, .min = 0.05},
             .valve = needle_law,
             .pressure = {.place = district, .averaged = true},
             .set_point = 30.0,
             .period = 60s}});
}

TEST(Controllers, OnePidHoldsTheSetPointInBothEngines) {
    expect_set_point_in_both_engines(
        Pid{{.sensor = {.place = district, .averaged = true},
             .actuator = {.link = needle_link, .speed = 0.01, .min = 0.05},
             .set_point = 30.0,
             .period = 10s,
             .gain = 0.001,
             .integral_time = 10s,
             .derivative_time = 1s}});
}

TEST(Controllers, Lc2NeedsOneMoveAtConstantDemandAndSurvivesZeroFlow) {
    ExtendedPeriod run{fed_district()};
    run.add(Lc2{{.actuator = {.link = needle_link, .min = 0.05},
                 .valve = needle_law,
                 .pressure = {.place = district},
                 .set_point = 30.0}});
    run.run_until(180s);
    EXPECT_NEAR(run.state().setting(needle_link), opening_at(30.0), 1e-6);
    run.apply(SetDemand{district, 0.0});
    EXPECT_TRUE(run.run().converged());
    EXPECT_EQ(run.state().setting(needle_link), 0.05);
}

/// A tank's level stands for any signal, and the needle valve for any actuator.
class Bench {
public:
    template <Controller Type>
    double show(Type& controller, Seconds time, double level) {
        ControlContext context = at(time, level);
        controller.control(context);
        return state_.setting(needle_link);
    }

    ControlContext at(Seconds time, double level) {
        state_.set_time(time);
        state_.set_level(tank, level);
        return {network_, state_};
    }

    static constexpr NodeId tank{3};

private:
    static Network with_tank() {
        Model model = fed_district().model();
        model.add_pipe("feed", district,
                       model.add_tank("tank", {.max_level = 100.0, .diameter = 1.0}),
                       smooth_pipe(1.0, 0.1));
        return Network{model};
    }

    Network network_ = with_tank();
    State state_{network_};
};

TEST(Controllers, PidFollowsItsFormulaAndFiltersTheDerivative) {
    Bench bench;
    Pid pid{{.sensor = {.place = Bench::tank},
             .actuator = {.link = needle_link},
             .set_point = 5.0,
             .gain = 0.01,
             .integral_time = 4s,
             .derivative_time = 2s,
             .derivative_filter = 2.0}};
    EXPECT_NEAR(bench.show(pid, 0s, 3.0), 0.6 + 0.01 * 2.0, 1e-12);
    EXPECT_NEAR(bench.show(pid, 1s, 4.0), 0.6 + 0.01 * (1.0 + 0.25 - 2.0 * 0.5), 1e-12);
    EXPECT_NEAR(bench.show(pid, 2s, 4.0), 0.6 + 0.01 * (1.0 + 0.5 - 2.0 * 0.25), 1e-12);
}

TEST(Controllers, PidDoesNotWindUpAndRestsInItsDeadBand) {
    Bench bench;
    Pid pid{{.sensor = {.place = Bench::tank},
             .actuator = {.link = needle_link},
             .set_point = 5.0,
             .gain = 0.01,
             .integral_time = 1s,
             .dead_band = 0.5}};
    for (Seconds time{}; time < 1000s; time += 1s) {
        bench.show(pid, time, 0.0);
    }
    EXPECT_EQ(bench.show(pid, 1000s, 0.0), 1.0);
    const double released = bench.show(pid, 1001s, 6.0);
    EXPECT_NEAR(released, 0.95 - 0.01 - 0.01, 1e-12);
    EXPECT_EQ(bench.show(pid, 1002s, 5.4), released);
}

TEST(Controllers, ActuatorKeepsItsSpeedRangeAndDeadBandAndCountsWear) {
    struct Follower {
        Actuator actuator{{.link = needle_link, .speed = 0.01, .min = 0.2, .dead_band = 0.05}};
        void control(ControlContext& context) {
            actuator.drive(context);
            if (const double wish = context.state().pressure(Bench::tank).value_or(0.0);
                wish > 0.0) {
                actuator.command(context, wish);
            }
        }
    };
    Bench bench;
    Follower follower;
    EXPECT_EQ(bench.show(follower, 0s, 0.63), 0.6);
    EXPECT_EQ(bench.show(follower, 10s, 0.1), 0.6);
    EXPECT_NEAR(bench.show(follower, 20s, 0.0), 0.5, 1e-12);
    EXPECT_EQ(bench.show(follower, 100s, 0.0), 0.2);
    EXPECT_NEAR(follower.actuator.travel(), 0.4, 1e-12);
    EXPECT_EQ(follower.actuator.moves(), 1U);
}

TEST(Controllers, SensorDelaysAveragesAndAddsNoise) {
    Bench bench;
    Sensor late{{.place = Bench::tank, .delay = 3s}};
    Sensor mean{{.place = Bench::tank, .averaged = true}};
    Sensor noisy{{.place = Bench::tank, .noise = 0.5, .seed = 7}};
    for (const double time : {0.0, 1.0, 2.0, 5.0}) {
        for (Sensor* sensor : {&late, &mean, &noisy}) {
            sensor->observe(bench.at(Seconds{time}, 10.0 * time));
        }
    }
    EXPECT_EQ(late.read(), 20.0);
    EXPECT_NEAR(mean.read(), (10.0 + 20.0 + 3.0 * 50.0) / 5.0, 1e-12);
    double squares = 0.0;
    for (int reading = 0; reading < 10000; ++reading) {
        squares += std::pow(noisy.read() - 50.0, 2.0);
    }
    EXPECT_NEAR(std::sqrt(squares / 10000.0), 0.5, 0.015);
}

TEST(Controllers, SensorsSeeThePastOfAnExtendedPeriodRun) {
    struct Listener {
        Sensor mean{{.place = LinkId{0}, .averaged = true}};
        Sensor late{{.place = LinkId{0}, .delay = 30min}};
        Sensor plain{{.place = LinkId{0}}};
        std::vector<double> readings{};
        void control(ControlContext& context) {
            for (Sensor* sensor : {&mean, &late, &plain}) {
                sensor->observe(context);
                readings.push_back(1000.0 * sensor->read());
            }
        }
    };
    ExtendedPeriod run{
        network_of("[RESERVOIRS]|R 50|[JUNCTIONS]|J 0 1 P|[PATTERNS]|P 3 6 9|[PIPES]|A R J 9 200 "
                   "99|[TIMES]|DURATION 2")};
    const auto id = run.add(Listener{});
    run.run();
    EXPECT_THAT(run.controller(id).readings,
                ::testing::Pointwise(::testing::DoubleNear(1e-6), {3, 3, 3, 3, 3, 6, 6, 6, 9}));
}

TEST(Controllers, BadOptionsAreRefused) {
    EXPECT_THAT(error_of([] { const Pid refused{{.period = 0s}}; }), HasSubstr("period"));
    EXPECT_THAT(error_of([] { const Actuator refused{{.min = 2.0}}; }), HasSubstr("minimum"));
    EXPECT_THAT(error_of([] { const Schedule refused{{}, {{1s, 0.0}, {0s, 1.0}}}; }),
                HasSubstr("increasing time"));
    ExtendedPeriod run{fed_district()};
    run.add(Pid{{.sensor = {.place = NodeId{99}}}});
    EXPECT_THAT(error_of([&] { run.step(); }), HasSubstr("not in the network"));
}

}  // namespace
}  // namespace headrace::test
