#include <cmath>
#include <limits>

#include "support/helpers.hpp"

namespace headrace::test {
namespace {

/// Counts the orderings that it is asked for.
struct CountingSolver {
    int* orderings;
    EigenLdlt inner{};

    void analyse(const NodalPattern& pattern) {
        ++*orderings;
        inner.analyse(pattern);
    }
    bool factorise(const NodalMatrix& matrix) { return inner.factorise(matrix); }
    void solve(std::span<double> b) { inner.solve(b); }
};

TEST(Edits, GiveTheResultOfTheSameModelFreshlyLoadedWithoutReordering) {
    const auto text = [](const std::string& demands, const std::string& pipe,
                         const std::string& valves) {
        return "[RESERVOIRS]|R 100|[JUNCTIONS]|A 0|B 0|C 0 4|D 0 9|[DEMANDS]|" + demands +
               "|[PIPES]|1 R A " + pipe + "|[VALVES]|" + valves;
    };
    const Network network = network_of(
        text("B 5|B 1", "900 200 100", "V A B 100 PRV 40|W A C 100 TCV 80|X A D 100 PBV 1 30"));
    const Outcome fresh{text("A 3|B 5|B 2|B 6", "900 150 80",
                             "V A B 100 PRV 25|W A C 50 TCV 80|X A D 60 PBV 1 30")};

    int orderings = 0;
    SteadySolver solver{network, {.linear_solver = CountingSolver{&orderings}}};
    State state{network};
    ASSERT_TRUE(solver.solve(state).converged());
    for (const Edit& edit : std::vector<Edit>{
             SetDemand{network.node("A"), 0.003}, SetDemand{network.node("B"), 0.002, 1},
             SetDemand{network.node("B"), 0.006, 2}, SetRoughness{network.link("1"), 80.0},
             SetDiameter{network.link("1"), 0.15}, SetSetting{network.link("V"), 25.0},
             SetDiameter{network.link("W"), 0.05}, SetDiameter{network.link("X"), 0.06}}) {
        solver.apply(edit, state);
    }
    ASSERT_TRUE(solver.solve(state).converged());
    EXPECT_EQ(orderings, 1);
    const auto expected = fresh.results.at(0s).heads();
    EXPECT_THAT(state.heads(), ::testing::Pointwise(::testing::DoubleNear(1e-6), expected));
    EXPECT_THAT(simulate(solver.network()).at(0s).heads(),
                ::testing::Pointwise(::testing::DoubleNear(1e-9), expected));
    EXPECT_EQ(std::get<Pipe>(network[network.link("1")].element).roughness,
              100.0);  // the original is untouched
}

TEST(Edits, ThatAreRefusedChangeNothing) {
    Network network = read_inp(HEADRACE_TOWN);
    const std::string before = format_inp(network).text;
    const auto refusal = [&](const Edit& edit) { return error_of([&] { network.apply(edit); }); };
    EXPECT_THAT(refusal(SetDiameter{network.link("High"), -1.0}),
                HasSubstr("pipe High: its diameter must be positive"));
    EXPECT_THAT(refusal(SetRoughness{network.link("Lift"), 100.0}),
                HasSubstr("pump Lift: it has no roughness"));
    EXPECT_THAT(refusal(SetSetting{network.link("Lift"), -1.0}), HasSubstr("cannot be negative"));
    EXPECT_THAT(refusal(SetDemand{network.node("Tower"), 0.1}), HasSubstr("only a junction"));
    EXPECT_THAT(refusal(SetDemand{network.node("Mill"), std::nan("")}), HasSubstr("finite"));
    EXPECT_THAT(refusal(SetDemand{{999}, 0.1}), HasSubstr("not in the network"));
    EXPECT_EQ(format_inp(network).text, before);
}

TEST(Network, ListsEveryFaultOfAModelBuiltInCode) {
    Model model;
    const NodeId tank =
        model.add_tank("T", {.initial_level = 9.0, .max_level = 5.0, .diameter = 3.0});
    const NodeId node = model.add_junction(
        "J",
        {.elevation = std::numeric_limits<double>::infinity(), .demands = {{0.1, PatternId{4}}}});
    model.add_junction("J", {});
    model.add_pipe("P", tank, tank, {10.0, 0.1, 100.0});
    model.add_pump("Q", tank, {77}, {});
    model.add_valve("V", tank, node, {.type = ValveType::gpv, .diameter = 0.1});
    model.controls.push_back({{{9}, LinkMode::open}, TimeTrigger{}});
    const std::string message = error_of([&] { static_cast<void>(Network{model}); });
    for (const char* fault :
         {"tank T: its initial level", "junction J: its elevation",
          "junction J: its demand pattern", "node J: duplicate ID", "pipe P: it starts and ends",
          "pump Q: its end node", "pump Q: it needs a head curve", "valve V: a GPV needs",
          "control: its link is not in the model"}) {
        EXPECT_THAT(message, HasSubstr(fault));
    }
}

TEST(Network, FindsElementsAndTheirNeighbours) {
    const Network network = read_inp(HEADRACE_TOWN);
    EXPECT_THAT(network.links_at(network.node("Gate")),
                ::testing::ElementsAre(network.link("Steps"), network.link("Reducer")));
    EXPECT_FALSE(network.find_node("gate"));
    EXPECT_THAT(error_of([&] { static_cast<void>(network.link("Nowhere")); }),
                HasSubstr("no link Nowhere"));
}

TEST(State, SetsTheTimeAndTankLevelsOfASteadySolve) {
    const Network network = read_inp(HEADRACE_TOWN);
    const NodeId tower = network.node("Tower");
    State state{network};
    state.set_time(9h);
    state.set_level(tower, 6.0);
    state.apply({network.link("Lift"), LinkMode::closed});
    ASSERT_TRUE(SteadySolver{network}.solve(state).converged());
    EXPECT_EQ(state.head(tower), 161.0);
    EXPECT_NEAR(state.demand(tower), -(26.0 * 1.5 + 12.5 * 2.1) / 1000.0, 1e-10);
    EXPECT_THAT(error_of([&] { state.set_level(tower, 6.1); }), HasSubstr("outside its range"));
    EXPECT_THAT(error_of([&] { state.apply({network.link("Lift"), -2.0}); }),
                HasSubstr("pump Lift"));
}

TEST(Errors, AHandleFromAnotherModelIsAnInputError) {
    const Network network = read_inp(HEADRACE_TOWN);
    const State state{network};
    const std::vector<std::function<void()>> misuses{
        [&] { static_cast<void>(network[NodeId{99}]); },
        [&] { static_cast<void>(state.head({99})); },
        [&] { static_cast<void>(state.flow({99})); },
        [&] { static_cast<void>(state.status({99})); },
        [&] { static_cast<void>(Transient{network}.envelope(NodeId{99})); },
        [&] { const HtmlReport report{network, {.nodes = {NodeId{99}}}}; }};
    for (const auto& misuse : misuses) {
        EXPECT_THAT(error_of(misuse), HasSubstr("no entry 99"));
    }
}

}  // namespace
}  // namespace headrace::test
