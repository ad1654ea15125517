#include <cstring>
#include <stdexcept>
#include <utility>

#include "support/helpers.hpp"
#include "support/random_network.hpp"

namespace headrace::test {
namespace {

bool same_bits(const State& left, const State& right) {
    const auto same = [](std::span<const double> a, std::span<const double> b) {
        return std::memcmp(a.data(), b.data(), a.size_bytes()) == 0;
    };
    return left.time() == right.time() && same(left.heads(), right.heads()) &&
           same(left.flows(), right.flows());
}

/// Every 20 minutes, moves a PRV halfway to the setting that gives a remote node 35 m.
struct RemotePressure {
    LinkId valve;
    NodeId node;
    Seconds next{};
    int moves = 0;

    void control(ControlContext& context) {
        const State& state = context.state();
        if (state.time() >= next) {
            context.apply(
                {valve, state.setting(valve) + 0.5 * (35.0 - state.pressure(node).value_or(0.0))});
            next += 20min;
            ++moves;
        }
        context.wake_at(next);
    }
};

class Stepping : public ::testing::Test {
public:
    Network network = read_inp(HEADRACE_TOWN);
    RemotePressure controller{network.link("Reducer"), network.node("Dairy")};
};

TEST_F(Stepping, ControllerRunsAtItsOwnTimesAndItsActionsAreObserved) {
    ExtendedPeriod simulation{network, {.duration = 4h - 1s}};
    const auto id = simulation.add(controller);
    simulation.run([&](const Step& step) {
        EXPECT_DOUBLE_EQ(step.state.pressure(network.node("Bridge")).value_or(0.0),
                         step.state.setting(controller.valve));
    });
    EXPECT_EQ(simulation.controller(id).moves, 12);
    EXPECT_NEAR(simulation.state().pressure(controller.node).value_or(0.0), 35.0, 0.01);
}

TEST_F(Stepping, SnapshotRepeatsTheRunBitForBitWithItsControllersAndEdits) {
    ExtendedPeriod first{network};
    const auto id = first.add(controller);
    first.run_until(7h);
    first.apply(SetRoughness{network.link("Rising"), 90.0});
    const Snapshot snapshot = first.snapshot();
    const RunSummary summary = first.run();
    const State end = first.state();

    first.apply(SetDiameter{network.link("High"), 0.1});
    ExtendedPeriod second{network};
    for (ExtendedPeriod* simulation : {&first, &second}) {
        simulation->restore(snapshot);
        EXPECT_EQ(simulation->controller(id).moves, 22);
        EXPECT_EQ(simulation->run().energy.energy_kwh, summary.energy.energy_kwh);
        EXPECT_EQ(simulation->summary().iterations, summary.iterations);
        EXPECT_TRUE(same_bits(simulation->state(), end));
    }
}

TEST(Snapshots, ResumeRandomNetworksBitForBitInAFreshSimulation) {
    for (std::uint64_t seed = 0; seed < 400; ++seed) {
        const Network network{random_network(seed)};
        ExtendedPeriod first{network};
        first.run_until(2h);
        first.apply(Action{{1}, LinkMode::closed});
        first.run_until(3h);
        first.apply(Action{{1}, LinkMode::active});
        first.run_until(5h);
        ExtendedPeriod second{network};
        second.restore(first.snapshot());
        EXPECT_EQ(first.run().iterations, second.run().iterations) << seed;
        ASSERT_TRUE(same_bits(first.state(), second.state())) << seed;
    }
}

TEST_F(Stepping, PausingAndAskingForTheNextEventChangeNothing) {
    ExtendedPeriod paused{network};
    for (Seconds time{}; time < 20h; time += 1h) {
        paused.run_until(time);
        EXPECT_EQ(paused.state().time(), time);
    }
    for (Event next = paused.next_event(); paused.step(); next = paused.next_event()) {
        EXPECT_EQ(paused.state().time(), next.time);
    }
    EXPECT_TRUE(same_bits(paused.state(), simulate(network).at(48h)));
}

TEST_F(Stepping, RunUntilLandsOnAnyTime) {
    ExtendedPeriod simulation{network};
    simulation.step();
    const double start = simulation.state().volume(network.node("Tower"));
    const double inflow = simulation.state().demand(network.node("Tower"));
    simulation.run_until(12.5s);
    EXPECT_EQ(simulation.state().time(), 12.5s);
    EXPECT_NEAR(simulation.state().volume(network.node("Tower")), start + 12.5 * inflow, 1e-10);
}

TEST_F(Stepping, ActionBetweenStepsHoldsFromThePresentTime) {
    ExtendedPeriod simulation{network};
    simulation.run_until(1h);
    const double pumped = simulation.summary().balance.from_reservoirs;
    simulation.apply(Action{network.link("Lift"), LinkMode::closed});
    simulation.run_until(2h);
    EXPECT_GT(pumped, 100.0);
    EXPECT_EQ(simulation.summary().balance.from_reservoirs, pumped);
}

TEST_F(Stepping, SnapshotAtTheEndContinuesInALongerRun) {
    ExtendedPeriod shorter{network, {.duration = 5h}};
    shorter.run();
    ExtendedPeriod longer{network};
    longer.restore(shorter.snapshot());
    longer.run();
    EXPECT_THAT(longer.state().heads(), ::testing::Pointwise(::testing::DoubleNear(1e-3),
                                                             simulate(network).at(48h).heads()));
}

TEST_F(Stepping, ForeignStatesTimesAndOptionsAreRefused) {
    const Network other = read_inp(HEADRACE_TOWN);
    State state{other};
    EXPECT_THAT(error_of([&] { static_cast<void>(SteadySolver{network}.solve(state)); }),
                HasSubstr("another network"));
    EXPECT_THAT(
        error_of([&] { ExtendedPeriod{network}.restore(ExtendedPeriod{other}.snapshot()); }),
        HasSubstr("another network"));
    EXPECT_THAT(error_of([&] { static_cast<void>(simulate(network).at(90min)); }),
                HasSubstr("no result at 1:30:00"));
    EXPECT_THAT(error_of([&] { static_cast<void>(simulate(network, {.duration = -1s})); }),
                HasSubstr("duration"));
    EXPECT_THAT(
        error_of([&] {
            static_cast<void>(simulate(network, {.solver = SolverOptions{.accuracy = 0.0}}));
        }),
        HasSubstr("accuracy"));
}

/// Closes a link at the first step from a given time on, or throws there once.
struct Closer {
    LinkId link;
    Seconds from{};
    bool throws = false;
    int calls = 0;

    void control(ControlContext& context) {
        ++calls;
        if (context.state().time() >= from && std::exchange(throws, false)) {
            throw std::runtime_error("sensor lost");
        }
        if (context.state().time() >= from) {
            context.apply({link, LinkMode::closed});
        }
    }
};

constexpr const char* with_backup =
    "[RESERVOIRS]|R 50|[JUNCTIONS]|J 0 10|[PIPES]|main R J 100 200 100|backup R J 900 150 100 0 "
    "CLOSED|"
    "[CONTROLS]|LINK backup OPEN IF NODE J BELOW 20|[TIMES]|DURATION 3";

TEST(Controllers, PressureControlsAnswerTheirActionsAndAThrowLosesNoStep) {
    const Network network = network_of(with_backup);
    ExtendedPeriod simulation{network};
    simulation.add(Closer{network.link("main"), 1h, true});
    Results results;
    EXPECT_THROW(simulation.run(results), std::runtime_error);
    EXPECT_EQ(simulation.run(results).balance.unserved, 0.0);
    EXPECT_THAT(results.times(), ::testing::ElementsAre(0h, 1h, 2h, 3h));
    EXPECT_NEAR(results.flow(network.link("backup"), 1h), 0.01, 1e-10);
    EXPECT_THAT(error_of([&] { static_cast<void>(results.summary()); }), HasSubstr("observer"));
}

TEST(Controllers, OneAddedMidRunActsAtOnceAndOnlyOncePerInstant) {
    const Network network = network_of(with_backup);
    ExtendedPeriod simulation{network};
    simulation.run_until(1h);
    const auto id = simulation.add(Closer{network.link("main")});
    ASSERT_TRUE(simulation.refresh());
    EXPECT_EQ(simulation.state().flow(network.link("main")), 0.0);
    simulation.apply(SetDemand{network.node("J"), 0.02});
    simulation.run();
    EXPECT_EQ(simulation.controller(id).calls, 3);
    EXPECT_NEAR(simulation.summary().balance.delivered, 36.0 + 2 * 72.0, 1e-9);
}

TEST_F(Stepping, MeasuredLevelTakesEffectAndOptionsCanBeReused) {
    const SimulationOptions options{.duration = 2h, .linear_solver = EigenLdlt{}};
    for (const double level : {1.0, 5.4}) {
        ExtendedPeriod simulation{network, options};
        simulation.step();
        simulation.set_level(network.node("Tower"), level);
        ASSERT_TRUE(simulation.refresh());
        EXPECT_DOUBLE_EQ(simulation.state().head(network.node("Tower")).value_or(0.0),
                         155.0 + level);
        EXPECT_EQ(simulation.next_event().kind,
                  level > 5.0 ? EventKind::control : EventKind::hydraulic_step);
        EXPECT_LT(simulation.run().balance.relative_error(), 1e-9);
    }
}

TEST(FailedRuns, StopOrContinueAsTheFileSaysAndNeverPassForConverged) {
    const std::string text =
        "[RESERVOIRS]|R 100|[JUNCTIONS]|J 0 50|[PIPES]|P R J 1000 100 100|[TIMES]|DURATION "
        "2|[OPTIONS]|TRIALS 1|UNBALANCED ";
    const Results stopped = simulate(network_of(text + "STOP"));
    EXPECT_FALSE(stopped.summary().converged());
    EXPECT_TRUE(stopped.times().empty());
    EXPECT_EQ(stopped.summary().diagnostics.at(0).element, "P");

    const Results continued = simulate(network_of(text + "CONTINUE"));
    EXPECT_EQ(continued.summary().failed_steps, 1U);
    EXPECT_EQ(continued.times().size(), 3U);
    EXPECT_TRUE(simulate(network_of(text + "CONTINUE 10")).summary().converged());
}

}  // namespace
}  // namespace headrace::test
