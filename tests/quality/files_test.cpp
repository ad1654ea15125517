// Water quality in `.inp` files, the result tables and the command.

#include <cstring>

#include "support/command.hpp"

namespace headrace::test {
namespace {

const char* const dosed_town =
    "[RESERVOIRS]|R 50|[JUNCTIONS]|1 0 4|2 0 6|[TANKS]|T 30 2 0 9 10|"
    "[PIPES]|P R 1 1000 200 0.1|Q 1 2 300 150 0.2|S 2 T 2000 80 0.1|[PATTERNS]|dose 1 0.5|"
    "[QUALITY]|;Node Value|1 2 0.3|R 1|[SOURCES]|1 MASS 90 dose|2 0.5|[MIXING]|T 2COMP 0.4|"
    "[REACTIONS]|GLOBAL BULK -0.5|BULK Q -2|WALL S -0.1|TANK T -0.2|ORDER TANK 2|ROUGHNESS "
    "CORRELATION -3|"
    "[TIMES]|DURATION 12|QUALITY TIMESTEP 0:02|"
    "[OPTIONS]|HEADLOSS D-W|QUALITY Chlorine ug/L|DIFFUSIVITY 2|TOLERANCE 0.001|";

TEST(QualityData, AreReadInSi) {
    const Network network = network_of(dosed_town);
    const QualityOptions& options = network.model().options.quality;
    EXPECT_EQ(options.kind, QualityKind::chemical);
    EXPECT_EQ(options.unit, "ug/L");
    EXPECT_EQ(options.step, 2min);
    EXPECT_DOUBLE_EQ(options.kinetics.diffusivity, 2.6e-8 * 0.3048 * 0.3048);
    EXPECT_EQ(network[network.node("2")].initial_quality, 0.3);
    EXPECT_DOUBLE_EQ(network[network.node("1")].source.value_or(QualitySource{}).strength,
                     0.09 / 60.0);
    EXPECT_DOUBLE_EQ(network[network.link("S")].wall_coefficient.value_or(0.0), -0.1 / 86400.0);
    EXPECT_EQ(std::get<Tank>(network[network.node("T")].element).mixing_fraction, 0.4);

    const Network in_feet =
        parse_inp(lines_of("[RESERVOIRS]|R 50|[JUNCTIONS]|J 0|[PIPES]|P R J 9 9 "
                           "99|[REACTIONS]|GLOBAL WALL -86.4|ORDER WALL 0"));
    EXPECT_DOUBLE_EQ(in_feet.model().options.quality.kinetics.wall_coefficient,
                     -1e-6 / (0.3048 * 0.3048));
}

TEST(QualityData, GiveTheSameResultsWhenWrittenInOtherUnits) {
    for (const char* more : {"", "[REACTIONS]|ORDER WALL 0|ROUGHNESS CORRELATION -900"}) {
        const Network network = network_of(dosed_town + std::string{more});
        const MassBalance before =
            simulate(network, {.quality = QualityAnalysis::as_in_model()}).summary().mass.at(0);
        for (const FlowUnit unit : {FlowUnit::lps, FlowUnit::gpm}) {
            const std::string text = format_inp(network, {.flow_unit = unit}).text;
            const Network again = parse_inp(text);
            const MassBalance after =
                simulate(again, {.quality = QualityAnalysis::as_in_model()}).summary().mass.at(0);
            EXPECT_NEAR(after.delivered, before.delivered, 1e-4 * before.delivered);
            EXPECT_NEAR(after.reacted_at_walls, before.reacted_at_walls,
                        1e-4 * before.reacted_at_walls);
            EXPECT_NEAR(after.reacted_in_tanks, before.reacted_in_tanks,
                        1e-3 * before.reacted_in_tanks);
            EXPECT_EQ(format_inp(again).text, text);
        }
    }
}

TEST(QualityData, ThatCannotBeReadAreKeptAndStopOnlyTheQuality) {
    for (const char* row : {"[SOURCES]|R DOSE 1", "[REACTIONS]|ORDER WALL 2", "[QUALITY]|R -1",
                            "[MIXING]|T 2COMP 3", "[REACTIONS]|GLOBAL BULK -0,5"}) {
        const Network network = network_of(dosed_town + std::string{row});
        const std::string text = std::strchr(row, '|') + 1;
        EXPECT_TRUE(std::ranges::any_of(network.warnings(), [](const Diagnostic& warning) {
            return warning.line > 0 && warning.message.ends_with("is not used");
        }));
        EXPECT_THAT(format_inp(network).text, HasSubstr(text));
        EXPECT_TRUE(simulate(network).summary().converged());
        EXPECT_THAT(error_of([&] {
                        std::ignore =
                            simulate(network, {.quality = QualityAnalysis::as_in_model()});
                    }),
                    HasSubstr(text));
    }
}

TEST_F(Command, FollowsTheQualityThatTheFileOrTheFlagAsksFor) {
    const std::string main =
        "[RESERVOIRS]|R 50|[JUNCTIONS]|J 0 10|[PIPES]|P R J 1000 200 100|[TIMES]|DURATION "
        "3|[COORDINATES]|R 0 0|J 1 1|";
    const double hours = 1000.0 * area_of(0.2) / 36.0;
    ASSERT_EQ(simulate(main + "[OPTIONS]|QUALITY AGE"), 0) << err;
    EXPECT_THAT(contents_of(folder / "a/b/nodes.csv"), HasSubstr("leak_m3s,quality\n"));
    EXPECT_NEAR(table_value("a/b/nodes.csv", "quality", "J"), hours, 1e-8);
    EXPECT_NEAR(table_value("a/b/links.csv", "quality"), hours / 2.0, 1e-8);
    EXPECT_THAT(out, HasSubstr("mass balance of Age"));
    EXPECT_THAT(contents_of(folder / "a/b/report.html"), HasSubstr("Water age at the junctions"));

    ASSERT_EQ(simulate(main + "[OPTIONS]|QUALITY AGE", "--quality none"), 0);
    EXPECT_THAT(contents_of(folder / "a/b/nodes.csv"), HasSubstr("leak_m3s\n"));
    ASSERT_EQ(simulate(main, "--quality trace:R,J"), 0) << err;
    EXPECT_EQ(table_value("a/b/links.csv", "quality_R"), 100.0);
    ASSERT_EQ(simulate(main, "--quality age --local-tanks"), 0) << err;
    EXPECT_GT(table_value("a/b/nodes.csv", "local_quality", "J"), hours + 0.5);

    EXPECT_EQ(simulate(main, "--quality old"), 2);
    EXPECT_EQ(simulate(main, "--quality trace:X"), 1);
    const std::string faulty = main + "[OPTIONS]|QUALITY Cl|[SOURCES]|X CONCEN 1";
    EXPECT_EQ(simulate(faulty), 0);
    EXPECT_THAT(err, HasSubstr("water quality cannot be computed"));
    EXPECT_EQ(simulate(faulty, "--quality chemical"), 1);
}

TEST_F(Command, PutsTheQualityIntoEpanetsOutputFormat) {
    ASSERT_EQ(
        simulate(
            "[RESERVOIRS]|R 50|[JUNCTIONS]|J 0 10|[PIPES]|P R J 1000 200 100|[TIMES]|DURATION 3",
            "--quality trace:R --format out"),
        0)
        << err;
    const std::string bytes = contents_of(folder / "a/b/results.out");
    const auto word = [&]<class Value>(std::size_t place, Value value) {
        std::memcpy(&value, &bytes.at(4 * place), sizeof value);
        return value;
    };
    EXPECT_EQ(word(7, 0), 3);  // a trace
    EXPECT_EQ(word(8, 0), 2);  // from the node after the junctions
    const std::size_t last_period = bytes.size() / 4 - 7 - 16;
    EXPECT_EQ(word(last_period + 6, 0.0F), 100.0F);
    EXPECT_EQ(word(last_period + 8 + 3, 0.0F), 100.0F);
}

TEST_F(Command, ReactionExampleFormsItsByProduct) {
    ASSERT_EQ(run("own_reaction", ""), 0) << err;
    EXPECT_NEAR(std::strtod(out.c_str(), nullptr),
                30.0 * (1.0 - std::exp(-5000.0 * area_of(0.2) / 0.01 / 86400.0)), 2e-3);
}

}  // namespace
}  // namespace headrace::test
