// Plug flow, reactions, sources and tank mixing, each against its closed form.

#include "support/helpers.hpp"

namespace headrace::test {
namespace {

constexpr double day_s = 86400.0;

/// 10 L/s through 1000 m of 200 mm.
const char* const one_main =
    "[RESERVOIRS]|R 50|[JUNCTIONS]|J 0 10|[PIPES]|P R J 1000 200 100|[TIMES]|DURATION 48|"
    "[OPTIONS]|TOLERANCE 1e-6|";

double main_travel() { return 1000.0 * area_of(0.2) / 0.01; }

double quality_at(const std::string& text, std::string_view node, Seconds time) {
    const Network network = network_of(text);
    ExtendedPeriod run{network, {.quality = QualityAnalysis::as_in_model()}};
    run.run_until(time);
    EXPECT_LT(run.summary().mass.at(0).relative_error(), 1e-12);
    return run.state().quality(network.node(node));
}

/// Of water that enters the main with 2 mg/L.
double after_main(const std::string& reactions) {
    return quality_at(one_main + ("QUALITY Chlorine|[QUALITY]|R 2|[REACTIONS]|" + reactions), "J",
                      5h);
}

TEST(PlugFlow, BringsAFrontAtItsTravelTime) {
    const std::string text = one_main + std::string{"QUALITY TRACE R"};
    EXPECT_EQ(quality_at(text, "J", Seconds{main_travel() - 0.01}), 0.0);
    EXPECT_EQ(quality_at(text, "J", Seconds{main_travel() + 0.01}), 100.0);
}

TEST(PlugFlow, AgesTheWaterByItsTravelTime) {
    const Network network = network_of(one_main);
    const Results results = simulate(network, {.quality = QualityAnalysis::age()});
    EXPECT_NEAR(results.at(3h).quality(network.node("J")), main_travel() / 3600.0, 1e-9);
    EXPECT_NEAR(results.at(3h).quality(network.link("P")), 0.5 * main_travel() / 3600.0, 1e-9);
    EXPECT_EQ(results.at(3h).species()[0].unit, "h");
}

TEST(PlugFlow, KeepsAFrontSharpThroughPipesThatItCrossesWithinAStep) {
    std::string text = "[RESERVOIRS]|0 50|[TIMES]|DURATION 2|[OPTIONS]|QUALITY TRACE 0|";
    for (int pipe = 1; pipe <= 100; ++pipe) {
        const std::string end = std::to_string(pipe);
        text.append("[JUNCTIONS]|")
            .append(end)
            .append(pipe == 100 ? " 0 10" : " 0")
            .append("|[PIPES]|")
            .append(end);
        text.append(" ")
            .append(std::to_string(pipe - 1))
            .append(" ")
            .append(end)
            .append(" 15 200 100|");
    }
    const Network network = network_of(text);
    const Results results = simulate(network, {.quality = QualityAnalysis::as_in_model()});
    // 100 % in 10 L/s, from the arrival on.
    EXPECT_NEAR(results.summary().mass[0].delivered, 7200.0 - 1.5 * main_travel(), 1e-6);
    const double reached = 3600.0 / (0.015 * main_travel());  // pipes
    EXPECT_NEAR(results.at(1h).quality(network.link("77")), 100.0 * (reached - 76.0), 1e-6);
}

TEST(PlugFlow, ComesBackOutInTheOrderThatItWentIn) {
    // The junction draws for two hours, and then gives back at the same rate.
    const std::string text =
        "[RESERVOIRS]|R 50|[JUNCTIONS]|M 0|J 0 1 turn|[PIPES]|A R M 1 200 100|P M J 1000 200 100|"
        "[PATTERNS]|turn 1 1 -1 -1|[TIMES]|DURATION 4|[OPTIONS]|QUALITY AGE";
    const double inlet = area_of(0.2) / 0.001 / 3600.0;  // h
    EXPECT_NEAR(quality_at(text, "M", 3h), 2.0 + inlet, 2e-3);
    EXPECT_NEAR(quality_at(text, "M", 210min), 3.0 + inlet, 2e-3);
}

TEST(BulkReaction, FollowsEachOrder) {
    const double kt = -20.0 * main_travel() / day_s;
    EXPECT_NEAR(after_main("GLOBAL BULK -20"), 2.0 * std::exp(kt), 1e-5);
    EXPECT_NEAR(after_main("GLOBAL BULK -20|ORDER BULK 0"), 2.0 + kt, 1e-5);
    EXPECT_NEAR(after_main("GLOBAL BULK -20|ORDER BULK 2"), 2.0 / (1.0 - 2.0 * kt), 1e-4);
    EXPECT_NEAR(after_main("GLOBAL BULK -20|ORDER BULK 0.5"),
                std::pow(std::sqrt(2.0) + 0.5 * kt, 2), 1e-4);
    EXPECT_NEAR(after_main("GLOBAL BULK -1|BULK P -20"), 2.0 * std::exp(kt), 1e-5);
    EXPECT_EQ(after_main("GLOBAL BULK -200|ORDER BULK 0"), 0.0);
}

TEST(BulkReaction, TendsToItsLimit) {
    const double kt = 20.0 * main_travel() / day_s;
    EXPECT_NEAR(after_main("GLOBAL BULK 20|LIMITING POTENTIAL 5"), 5.0 - 3.0 * std::exp(-kt), 1e-4);
    EXPECT_NEAR(after_main("GLOBAL BULK -20|LIMITING POTENTIAL 1.5"), 1.5 + 0.5 * std::exp(-kt),
                1e-4);
    EXPECT_NEAR(after_main("GLOBAL BULK 20|LIMITING POTENTIAL 5|ORDER BULK 2"),
                5.0 / (1.0 + 1.5 * std::exp(-5.0 * kt)), 1e-4);
    // Michaelis and Menten: dc/dt = k c / (5 + c).
    const double grown =
        root_of([&](double c) { return 5.0 * std::log(c / 2.0) + c - 2.0 - kt; }, 2.0, 9.0);
    EXPECT_NEAR(after_main("GLOBAL BULK 20|LIMITING POTENTIAL 5|ORDER BULK -1"), grown, 1e-4);
}

TEST(WallReaction, IsLimitedByTheTransferToTheWall) {
    const double viscosity = 1.1e-5 * 0.3048 * 0.3048;
    const double diffusivity = 1.3e-8 * 0.3048 * 0.3048;
    const double reynolds = 0.01 / area_of(0.2) * 0.2 / viscosity;
    const double transfer = 0.0149 * std::pow(reynolds, 0.88) *
                            std::pow(viscosity / diffusivity, 0.333) * diffusivity / 0.2;
    const double exposure = 4.0 / 0.2 * main_travel();  // s/m
    const double wall = 1.5 / day_s;
    const double first_order = 2.0 * std::exp(-exposure * wall * transfer / (wall + transfer));
    EXPECT_NEAR(after_main("GLOBAL WALL -1.5"), first_order, 1e-5);
    EXPECT_NEAR(after_main("GLOBAL WALL -9|WALL P -1.5"), first_order, 1e-5);
    EXPECT_NEAR(after_main("ROUGHNESS CORRELATION -150"), first_order, 1e-5);
    EXPECT_NEAR(after_main("GLOBAL WALL -1.5|[OPTIONS]|DIFFUSIVITY 0"),
                2.0 * std::exp(-exposure * wall), 1e-5);
    // 500 mg/m² a day, and then more than can reach the wall.
    EXPECT_NEAR(after_main("ORDER WALL 0|GLOBAL WALL -500"), 2.0 - exposure * 0.5 / day_s, 1e-4);
    EXPECT_NEAR(after_main("ORDER WALL 0|GLOBAL WALL -1e6"), 2.0 * std::exp(-exposure * transfer),
                1e-4);
}

TEST(WallReaction, InStillWaterHasASherwoodNumberOfTwo) {
    const double transfer = 2.0 * 1.3e-8 * 0.3048 * 0.3048 / 0.02;
    const double wall = 1.0 / day_s;
    EXPECT_NEAR(
        quality_at(one_main + std::string{"QUALITY Cl|[JUNCTIONS]|End 0|[PIPES]|S J End 9 20 "
                                          "100|[QUALITY]|End 1|[REACTIONS]|GLOBAL WALL -1"},
                   "End", 10h),
        std::exp(-4.0 / 0.02 * wall * transfer / (wall + transfer) * 36000.0), 1e-6);
}

TEST(QualitySources, DoseByTheirKindAndPattern) {
    const std::string text =
        one_main + std::string{"QUALITY Salt|[QUALITY]|R 1|[PATTERNS]|dose 1 1 1 0.5|[SOURCES]|"};
    for (const auto& [source, full, half] :
         {std::tuple{"J MASS 1200", 3.0, 2.0},  // mg/min in 600 L/min
          {"J FLOWPACED 0.5", 1.5, 1.25},
          {"J SETPOINT 1.5", 1.5, 1.0},
          {"J CONCEN 9", 1.0, 1.0},
          {"R CONCEN 4", 4.0, 2.0}}) {
        EXPECT_NEAR(quality_at(text + source + " dose", "J", 3h), full, 1e-9) << source;
        EXPECT_NEAR(quality_at(text + source + " dose", "J", 4h), half, 1e-9) << source;
    }
    // A well gives 4 of the 10 L/s.
    EXPECT_NEAR(
        quality_at(text + "W CONCEN 6|[JUNCTIONS]|W 0 -4|[PIPES]|Q W J 10 100 100", "J", 3h),
        0.6 + 2.4, 1e-6);
}

TEST(QualitySources, ASetpointAddsOnlyWhatIsLacking) {
    // The first water decays from 1 at the junction, until the front brings nothing.
    const Network network =
        network_of(one_main + std::string{"QUALITY Cl|[QUALITY]|J 1|[REACTIONS]|ORDER BULK "
                                          "0|GLOBAL BULK -24|[SOURCES]|J SETPOINT 0.5"});
    const Results results =
        simulate(network, {.duration = 1h, .quality = QualityAnalysis::chemical()});
    const double falling = main_travel() - 1800.0;
    EXPECT_NEAR(results.summary().mass[0].from_sources,
                0.01 * (0.5 * falling * falling / 3600.0 + 0.5 * (3600.0 - main_travel())), 1e-4);
}

/// A well fills a tank of 72 m³ that holds 36, at 5 L/s; the town draws `drawn` of that.
std::string fed_tank(const std::string& mixing, const std::string& drawn = "1",
                     const std::string& fed = "1") {
    const std::string diameter = std::to_string(std::sqrt(18.0 / area_of(1.0)));
    return "[JUNCTIONS]|W 0 -5 fed|J 0 5 drawn|[TANKS]|T 9 2 0 4 " + diameter +
           "|[VALVES]|In W T 100 TCV 1|Out T J 100 TCV 1|[PATTERNS]|fed " + fed + "|drawn " +
           drawn +
           "|[TIMES]|DURATION 9|QUALITY TIMESTEP 10 SEC|[OPTIONS]|TOLERANCE 1e-4|QUALITY TRACE "
           "W|[MIXING]|T " +
           mixing;
}

TEST(MixingInTanks, WithAFlowThroughFollowsEachModel) {
    EXPECT_NEAR(quality_at(fed_tank("MIXED"), "J", 3h), 100.0 * (1.0 - std::exp(-1.5)), 1e-3);
    EXPECT_NEAR(quality_at(fed_tank("2COMP 0.25"), "J", 3h), 100.0 * (1.0 - std::exp(-3.0)), 1e-3);
    EXPECT_NEAR(quality_at(fed_tank("FIFO"), "J", 119min), 0.0, 1e-9);
    EXPECT_NEAR(quality_at(fed_tank("FIFO"), "J", 121min), 100.0, 1e-9);
    EXPECT_NEAR(quality_at(fed_tank("LIFO"), "J", 1min), 100.0, 1e-9);
}

TEST(MixingInTanks, WhenFilledAndDrainedFollowsEachModel) {
    const auto in_turn = [](const std::string& mixing) {
        return fed_tank(mixing, "0 1 1 0", "1 0 0 0");
    };
    EXPECT_NEAR(quality_at(in_turn("MIXED"), "T", 90min), 100.0 / 3.0, 1e-4);
    // The mixed zone of 18 m³ passes its surplus on, and then gets the other zone's 36 m³ back.
    const double zone = 100.0 * (1.0 - std::exp(-1.0));
    const double rest = (100.0 - zone) / 2.0;
    EXPECT_NEAR(quality_at(in_turn("2COMP 0.25"), "T", 1h), zone, 1e-3);
    EXPECT_NEAR(quality_at(in_turn("2COMP 0.25"), "T", 2h), rest + (zone - rest) * std::exp(-1.0),
                1e-3);
    const std::string age = "|[OPTIONS]|QUALITY AGE|[QUALITY]|T 5";
    EXPECT_NEAR(quality_at(in_turn("LIFO") + age, "J", 90min), 1.0, 5e-3);
    EXPECT_NEAR(quality_at(in_turn("LIFO") + age, "J", 150min), 7.5, 5e-3);
    EXPECT_NEAR(quality_at(in_turn("FIFO") + age, "J", 90min), 6.5, 5e-3);
}

TEST(TankReaction, HasItsOwnOrderAndCoefficient) {
    const std::string still = fed_tank("MIXED", "0", "0") +
                              "|[OPTIONS]|QUALITY Cl|[QUALITY]|T 2|[REACTIONS]|GLOBAL BULK -3|";
    EXPECT_NEAR(quality_at(still, "T", 8h), 2.0 * std::exp(-1.0), 1e-7);
    EXPECT_NEAR(quality_at(still + "ORDER TANK 2|TANK T -6", "T", 8h), 2.0 / (1.0 + 2.0 * 2.0),
                1e-5);
}

}  // namespace
}  // namespace headrace::test
