#include "support/helpers.hpp"
#include "support/random_network.hpp"

namespace headrace::test {
namespace {

constexpr SolverOptions exacting{.accuracy = 1e-9, .head_tolerance = 1e-8};

void expect_same_solution(const State& actual, const State& expected) {
    using ::testing::NanSensitiveDoubleNear;
    using ::testing::Pointwise;
    EXPECT_THAT(actual.heads(), Pointwise(NanSensitiveDoubleNear(1e-6), expected.heads()));
    EXPECT_THAT(actual.flows(), Pointwise(NanSensitiveDoubleNear(1e-7), expected.flows()));
    EXPECT_THAT(actual.demands(), Pointwise(NanSensitiveDoubleNear(1e-7), expected.demands()));
}

TEST(Reduction, AgreesWithTheWholeGraphThroughEditsAndClosures) {
    for (std::uint64_t seed = 0; seed < 12; ++seed) {
        Model model = generate_network({.junctions = 150, .seed = seed});
        if (seed % 2 == 1) {
            model.options.head_loss = HeadLossFormula::darcy_weisbach;
            for (Link& link : model.links) {
                std::get<Pipe>(link.element).roughness = 2e-4;
            }
        }
        const Network network{model};
        SteadySolver reduced{network, {.solver = exacting}};
        SteadySolver whole{network, {.solver = exacting, .newton = {.reduce = false}}};
        State state{network};
        State expected{network};
        Random random{seed};
        for (int round = 0; round < 8; ++round) {
            const LinkId pipe{random.below(network.link_count())};
            for (const Edit& edit :
                 {Edit{SetDiameter{pipe, random.between(0.05, 0.3)}},
                  Edit{SetDemand{{random.below(100)}, random.between(-1e-3, 3e-3)}}}) {
                reduced.apply(edit, state);
                whole.apply(edit, expected);
            }
            const Action action{{7}, round % 3 == 1 ? LinkMode::closed : LinkMode::open};
            state.apply(action);
            expected.apply(action);
            ASSERT_TRUE(reduced.solve(state).converged());
            ASSERT_TRUE(whole.solve(expected).converged());
            expect_same_solution(state, expected);
        }
    }
}

TEST(Reduction, ALongRingFedAtOnePointCarriesHalfTheDemandEachWay) {
    constexpr int count = 41;
    std::string junctions = "[JUNCTIONS]|J0 0";
    std::string pipes = "|[RESERVOIRS]|R 80|[PIPES]|in R J0 10 500 100";
    for (int node = 1; node <= count; ++node) {
        const std::string near = std::to_string(node - 1);
        junctions += node < count ? "|J" + std::to_string(node) + " 0 1" : "";
        pipes += "|" + near + " J" + near + " J" + std::to_string(node % count) + " 100 150 100";
    }
    const Outcome run{junctions + pipes};
    double loss = hazen_loss(40.0, 10, 500, 100);
    for (int node = 1; node <= 20; ++node) {
        loss += hazen_loss(21.0 - node, 100, 150, 100);
    }
    EXPECT_NEAR(run.flow("0"), 20.0, 1e-3);
    EXPECT_NEAR(run.flow("40"), -20.0, 1e-3);
    EXPECT_NEAR(run.head("J20"), 80.0 - loss, 1e-3);
}

TEST(Reduction, BranchesOfACutOffZoneAreUnserved) {
    const Outcome run{
        "[RESERVOIRS]|R 50|[JUNCTIONS]|A 0 1|B 0 1|C 0 1|D 0 1|[PIPES]|1 R A 100 100 100|"
        "2 A B 100 100 100 0 CLOSED|3 B C 100 100 100|4 C D 100 100 100"};
    EXPECT_NEAR(run.flow("1"), 1.0, 1e-9);
    for (const char* node : {"B", "C", "D"}) {
        EXPECT_TRUE(std::isnan(run.head(node))) << node;
        EXPECT_EQ(run.demand(node), 0.0) << node;
    }
    EXPECT_EQ(run.flow("3"), 0.0);
    EXPECT_EQ(run.flow("4"), 0.0);
}

TEST(Reduction, AThrottleValveInAChainFollowsItsCommands) {
    const Network network = network_of(
        "[RESERVOIRS]|R 60|S 10|[JUNCTIONS]|A 0|B 0 1|C 0 2|D 0|E 0|[PIPES]|1 R A 100 200 100|2 A "
        "B 100 200 100|"
        "3 C D 100 200 100|4 E S 100 200 100|[VALVES]|V C B 150 TCV 5 1|W D E 150 TCV 8 1");
    SteadySolver reduced{network, {.solver = exacting}};
    SteadySolver whole{network, {.solver = exacting, .newton = {.reduce = false}}};
    State state{network};
    State expected{network};
    for (const LinkId valve : {network.link("V"), network.link("W")}) {
        for (const Action& action : {Action{valve, 1e6}, Action{valve, LinkMode::open},
                                     Action{valve, LinkMode::closed}, Action{valve, 30.0}}) {
            state.apply(action);
            expected.apply(action);
            ASSERT_TRUE(reduced.solve(state).converged());
            ASSERT_TRUE(whole.solve(expected).converged());
            expect_same_solution(state, expected);
        }
    }
}

}  // namespace
}  // namespace headrace::test
