#include "support/helpers.hpp"

namespace headrace::test {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

Network annotated_network() {
    return network_of(
        "[JUNCTIONS]|1 10 3|2 30 4 Day|3 12 0|[RESERVOIRS]|Lake 70|[TIMES]|DURATION 3|"
        "[PIPES]|Spur 1 3 100 100 120|Main Lake 1 500 200 120|Cross 1 2 400 150 120 2 CV|Back Lake "
        "2 900 100 120|"
        "[PATTERNS]|Dose 1|Day 1 2|[CURVES]|Unused 1 1|"
        "[CONTROLS]|LINK Spur CLOSED AT TIME 1|LINK Back CLOSED AT TIME 2|LINK Back OPEN IF NODE 3 "
        "BELOW 1|"
        "[RULES]|RULE A|IF NODE 2 PRESSURE < 5|THEN PIPE Spur STATUS IS OPEN|AND PIPE Back STATUS "
        "IS OPEN|"
        "RULE B|IF LINK Spur FLOW > 1|THEN PIPE Main STATUS IS CLOSED|"
        "[QUALITY]|1 2 0.5|3 0.7|[SOURCES]|Lake CONCEN 1 Dose|[REACTIONS]|WALL Cross -1 "
        ";old|GLOBAL BULK -2|"
        "[REPORT]|NODES 2 3|LINKS Spur|[OPTIONS]|QUALITY TRACE 3|[LABELS]|0 0 \"End of 3\" 3|"
        "[COORDINATES]|1 0 0|2 30 10|[VERTICES]|Cross 10 0|Cross 30 0");
}

std::vector<std::string> kept_in(const Model& model, std::string_view name) {
    return std::ranges::find(model.file.kept, name, &KeptSection::name)->lines;
}

bool names_nothing_undefined(const Model& model) {
    return !has_warning(format_inp(Network{model}).warnings, Problem::unknown_name);
}

TEST(Renaming, CarriesTheKeptSectionsAlong) {
    const Network network = annotated_network();
    Model model = network.model();
    model.rename(network.node("3"), "Far end");
    model.rename(network.node("2"), "Hill");
    model.rename(network.link("Cross"), "Link");
    model.rename(PatternId{0}, "Chlorine");
    const Network again = parse_inp(format_inp(Network{model}).text);
    EXPECT_EQ(again[again.node("Hill")].initial_quality, 0.5);
    EXPECT_EQ(again.model().options.quality.trace_node, again.node("Far end"));
    EXPECT_TRUE(again[again.link("Link")].wall_coefficient);
    EXPECT_THAT(format_inp(again).text, ::testing::ContainsRegex("CONCEN +1 +Chlorine"));
    EXPECT_THAT(kept_in(model, "LABELS"), ElementsAre("0 0 \"End of 3\" \"Far end\""));
    EXPECT_TRUE(names_nothing_undefined(model));
    EXPECT_THAT(error_of([&] { model.rename(network.node("1"), "Hill"); }),
                HasSubstr("already in use"));
}

TEST(Renaming, FollowsQualityRowsThatAProgramKeepsAsText) {
    const Network network = annotated_network();
    Model model = network.model();
    model.file.kept = {{"QUALITY", {"1 2 0.5"}},
                       {"SOURCES", {"Lake CONCEN 1 Dose"}},
                       {"REACTIONS", {"WALL Cross -1 ;old"}}};
    model.rename(network.node("2"), "Hill");
    model.rename(PatternId{0}, "Chlorine");
    model.split_pipe(network.link("Cross"), 200.0, "Hydrant", "Cross 2");
    EXPECT_THAT(kept_in(model, "QUALITY"), ElementsAre("1 0.5", "Hill 0.5"));
    EXPECT_THAT(kept_in(model, "SOURCES"), ElementsAre("Lake CONCEN 1 Chlorine"));
    EXPECT_THAT(kept_in(model, "REACTIONS"),
                ElementsAre("WALL Cross -1 ;old", "WALL \"Cross 2\" -1 ;old"));
}

TEST(Renaming, ByHandIsNoticedByTheWriter) {
    Model model = annotated_network().model();
    model.nodes[2].id = "Far";
    EXPECT_TRUE(
        has_warning(format_inp(Network{model}).warnings, Problem::unknown_name, "NODES 2 3"));
}

TEST(Removing, ANodeTakesWhatNeedsItAndLeavesTheRestWorking) {
    const Network network = annotated_network();
    Model model = network.model();
    const std::vector<Diagnostic> warnings = model.remove(network.node("3"));
    EXPECT_TRUE(has_warning(warnings, Problem::unknown_name, "rule B: it is removed"));
    EXPECT_TRUE(has_warning(warnings, Problem::unknown_name, "rule A: it loses its actions"));
    ASSERT_EQ(model.controls.size(), 1U);
    ASSERT_EQ(model.rules.size(), 1U);
    EXPECT_EQ(model[model.rules[0].then_actions.at(0).link].id, "Back");
    EXPECT_THAT(kept_in(model, "REPORT"), ElementsAre("NODES 2 "));
    EXPECT_TRUE(has_warning(warnings, Problem::unknown_name, "its trace is removed"));
    EXPECT_EQ(model.options.quality.kind, QualityKind::none);
    EXPECT_TRUE(names_nothing_undefined(model));
    // The spur carried nothing.
    const Outcome before{network};
    const Outcome after{Network{model}};
    for (const Seconds time : {0h, 1h, 3h}) {
        EXPECT_NEAR(after.head("2", time), before.head("2", time), 1e-4);
    }
    EXPECT_EQ(after.status("Back", 3h), LinkStatus::closed);
}

TEST(Removing, ATableIsRefusedWhileItIsInUse) {
    Model model = annotated_network().model();
    EXPECT_THAT(error_of([&] { model.remove(PatternId{1}); }),
                HasSubstr("pattern Day is still in use"));
    EXPECT_EQ(model.remove(PatternId{0}).size(), 1U);
    model.remove(CurveId{0});
    EXPECT_THAT(model.curves, IsEmpty());
    EXPECT_NEAR(Outcome{Network{model}}.demand("2", 1h), 8.0, 1e-9);
    EXPECT_THAT(error_of([&] { model.remove(LinkId{9}); }), HasSubstr("no entry 9"));
}

TEST(Splitting, APipeChangesNoFlow) {
    const Network network = annotated_network();
    Model model = network.model();
    const PipeSplit split = model.split_pipe(network.link("Cross"), 200.0, "Hydrant", "Cross 2");
    EXPECT_EQ(std::get<Junction>(model[split.junction].element).elevation, 20.0);
    EXPECT_EQ(model[split.junction].position, (Point{20, 0}));
    EXPECT_THAT(model[split.second_pipe].vertices, ElementsAre(Point{30, 0}));
    EXPECT_DOUBLE_EQ(model[split.second_pipe].wall_coefficient.value_or(0.0), -1.0 / 86400.0);
    EXPECT_EQ(model[split.junction].initial_quality, 0.5);
    const Outcome before{network};
    const Outcome after{Network{model}};
    for (const Seconds time : {0h, 1h, 3h}) {
        EXPECT_NEAR(after.flow("Cross 2", time), before.flow("Cross", time), 1e-3);
        EXPECT_NEAR(after.head("2", time), before.head("2", time), 1e-4);
    }
    EXPECT_THAT(error_of([&] { model.split_pipe(network.link("Main"), 500.0, "A", "B"); }),
                HasSubstr("between its ends"));
}

}  // namespace
}  // namespace headrace::test
