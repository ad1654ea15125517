#include "support/helpers.hpp"

namespace headrace::test {
namespace {

std::string page_of(const Network& network, SimulationOptions options = {}) {
    ExtendedPeriod simulation{network, std::move(options)};
    HtmlReport report{network};
    simulation.run(report);
    report.conclude(simulation);
    return report.html();
}

/// From the first row with this name after a heading.
double figure_in(const std::string& page, const std::string& heading, const std::string& name) {
    const std::string cell = "<td>" + name + "</td><td>";
    return std::stod(page.substr(page.find(cell, page.find(heading)) + cell.size(), 20));
}

TEST(Report, BalancesTheEnergyOfAPumpedMain) {
    // The pump lifts 20 L/s by 30 m, its design point, from a reservoir 10 m above the town.
    const std::string page = page_of(network_of(
        "[RESERVOIRS]|R 10|[JUNCTIONS]|A 0|B 0|C 0 20|[CURVES]|c 20 30|[PUMPS]|P R A HEAD c|"
        "[PIPES]|M A B 1000 200 100|[VALVES]|V B C 200 PRV 25|[TIMES]|DURATION 10"));
    const double kwh_per_m = 9802.0 * 720.0 / 3.6e6;
    const double friction = hazen_loss(20.0, 1000.0, 200.0, 100.0);
    for (const auto& [name, head] : {std::pair{"from reservoirs", 10.0},
                                     {"from pumps", 30.0},
                                     {"leaving at junctions", 25.0},
                                     {"lost in pipes", friction},
                                     {"lost in valves", 15.0 - friction},
                                     {"error", 0.0}}) {
        EXPECT_NEAR(figure_in(page, "Hydraulic energy", name), head * kwh_per_m, 0.01) << name;
    }
    EXPECT_EQ(figure_in(page, "Volume", "delivered"), 720.0);
    EXPECT_EQ(figure_in(page, "Lowest pressures", "C"), 25.0);
    EXPECT_THAT(page, ::testing::Not(HasSubstr("id='map'")));
}

TEST(Report, ShowsJoukowskysRiseAndThePackingOfTheLine) {
    const Network network = network_of(
        "[RESERVOIRS]|R 200|[JUNCTIONS]|A 0|B 0 7.853981634|[PIPES]|P R A 981.456 100 "
        "1e9|[VALVES]|V A B 100 TCV 0");
    Transient surge{network, {.time_step = 1ms, .wave_speed = 981.456, .pipe_envelopes = true}};
    surge.add(Closure{network.link("V")});
    HtmlReport report{network};
    surge.run_until(1s, report);
    EXPECT_THAT(error_of([&] { static_cast<void>(report.html()); }), HasSubstr("conclude"));
    report.conclude(surge);
    EXPECT_EQ(figure_in(report.html(), "Highest pressures", "A"), 300.0);
    // The reservoir goes on giving until the wave reaches it.
    EXPECT_NEAR(
        figure_in(report.html(), "Volume", "into pipes, devices and cavities, by difference"),
        7.854e-3, 2e-5);
    EXPECT_THAT(report.html(), HasSubstr("Heads from R to B"));
}

TEST(Report, ColoursTheMapByPressure) {
    const std::string page =
        page_of(network_of("[RESERVOIRS]|R 50|[JUNCTIONS]|Low 0|High 60|Shut 0|Lost 0|[PIPES]|1 R "
                           "Low 9 99 99|2 R High 9 99 99|"
                           "3 R Shut 9 99 99 0 CLOSED|4 R Lost 9 99 99|[COORDINATES]|R 0 0|Low 2 "
                           "0|High 0 1|Shut 2 1"));
    EXPECT_THAT(page,
                ::testing::ContainsRegex("stroke='#e0301e'[^>]* d='M0 0h0'"));  // red, north-west
    EXPECT_THAT(page, ::testing::ContainsRegex(
                          "stroke='#9aa3ab'[^>]* d='M20000 0h0'"));  // grey, north-east
    EXPECT_THAT(page, HasSubstr("20000\t10000\tLow\t50.0 to 50.0"));
    EXPECT_THAT(page, HasSubstr("without coordinates: 1"));
}

TEST(Report, StaysSmallAndSelfContainedOnLargeNetworks) {
    for (const auto& [junctions, bytes] : {std::pair{10'000U, 1'000'000U}, {40'000U, 2'000'000U}}) {
        const std::string page =
            page_of(Network{generate_network({.junctions = junctions})}, {.duration = 1h});
        EXPECT_LT(page.size(), bytes);
        for (const char* reference : {"http", "src=", "url("}) {
            EXPECT_EQ(page.find(reference), std::string::npos);
        }
    }
}

TEST(Report, ALongRunKeepsItsPeakAndItsSize) {
    const Network network = network_of(
        "[RESERVOIRS]|R 50|[JUNCTIONS]|J 0 1|[PIPES]|P R J 9 999 99|"
        "[TIMES]|DURATION 20000");
    ExtendedPeriod simulation{network};
    HtmlReport report{network, {.links = {LinkId{0}}}};
    simulation.run_until(1234h, report);
    simulation.apply(SetDemand{network.node("J"), 0.8});
    simulation.run_until(1234h, report);
    simulation.apply(SetDemand{network.node("J"), 0.001});
    simulation.run(report);
    report.conclude(simulation);
    EXPECT_THAT(report.html(), HasSubstr(">800</text>"));
    EXPECT_LT(report.html().size(), 150'000U);
}

TEST(Report, DrawsItsProfileAlongTheWayThatTheWaterTakes) {
    EXPECT_THAT(page_of(network_of("[RESERVOIRS]|Main 50|Spare 60|[JUNCTIONS]|J 0 1|[PIPES]|"
                                   "1 Main J 900 99 99|2 Spare J 9 99 99 0 CLOSED")),
                HasSubstr("Heads from Main to J"));
}

TEST(Pictures, StackBarsNameTheirPlacesAndKeepMarkupAsText) {
    const ScratchFolder folder;
    const Plot bars{
        "<b>",
        "town",
        "m3",
        {{"a", {{0.0, 1.0}, {1.0, 4.0}}, LineStyle::bars}, {"b", {{0.0, 3.0}}, LineStyle::bars}},
        {"A&B", "C"}};
    const Plot dots{"dots", "x", "y", {{"c", {{0.0, 0.0}, {1.0, 1.0}}, LineStyle::dots}}};
    write_svg(folder / "new/plots.svg", std::array{bars, dots, Plot{}});
    // The frame runs from 62 to 566 across, and from 236 up to 10, which here is 4.
    EXPECT_THAT(contents_of(folder / "new/plots.svg"),
                ::testing::AllOf(HasSubstr("viewBox='0 0 1168 660'"),
                                 HasSubstr("M87.2 179.5V10.0H288.8V179.5Z"),
                                 HasSubstr("x='188.0' y='252' text-anchor='middle'>A&#38;B<"),
                                 HasSubstr("&#60;b&#62;"),
                                 HasSubstr("M62.0 236.0L62.0 236.0M566.0 10.0L566.0 10.0")));
}

}  // namespace
}  // namespace headrace::test
