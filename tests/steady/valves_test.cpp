#include <cmath>

#include "support/audit.hpp"
#include "support/helpers.hpp"
#include "support/random_network.hpp"

namespace headrace::test {
namespace {

/// R - pipe - A - the valves - B - pipe - S, with all elevations at zero.
Outcome between_reservoirs(const std::string& rest, double downstream = 20.0) {
    return Outcome{
        "[RESERVOIRS]|R 100|S " + std::to_string(downstream) +
        "|[JUNCTIONS]|A 0|B 0|[PIPES]|in R A 1000 200 100|out B S 1000 200 100|[VALVES]|" + rest};
}

double flow_for(double pipe_loss) { return hazen_flow(pipe_loss, 1000, 200, 100); }

/// Through both pipes and a loss coefficient in 200 mm, over 80 m.
double throttled_flow(double coefficient) {
    return root_of(
        [=](double flow) {
            const double velocity = flow / 1000.0 / area_of(0.2);
            return hazen_loss(flow, 2000, 200, 100) +
                   coefficient * velocity * velocity / (2.0 * epanet_gravity) - 80.0;
        },
        0.0, 1000.0);
}

TEST(Valves, PrvHoldsOpensAndCloses) {
    const Outcome holding = between_reservoirs("V A B 200 PRV 30");
    EXPECT_EQ(holding.head("B"), 30.0);
    EXPECT_NEAR(holding.flow("in"), flow_for(10.0), 1e-5);
    EXPECT_EQ(holding.status("V"), LinkStatus::active);

    const Outcome open = between_reservoirs("V A B 200 PRV 70");
    EXPECT_NEAR(open.head("B"), 60.0, 1e-5);
    EXPECT_EQ(open.status("V"), LinkStatus::open);

    EXPECT_EQ(between_reservoirs("V A B 200 PRV 15").flow("V"), 0.0);
    EXPECT_EQ(between_reservoirs("V A B 200 PRV 150", 120.0).status("V"), LinkStatus::closed);
}

TEST(Valves, PsvHoldsOpensAndCloses) {
    EXPECT_NEAR(between_reservoirs("V A B 200 PSV 90").head("B"), 30.0, 1e-5);
    EXPECT_EQ(between_reservoirs("V A B 200 PSV 50").status("V"), LinkStatus::open);
    EXPECT_EQ(between_reservoirs("V A B 200 PSV 110").flow("V"), 0.0);
}

TEST(Valves, PsvThenPrvLetsTheTighterOneRule) {
    const std::string middle = "|[JUNCTIONS]|M 0|N 0|[PIPES]|short M N 0.001 1000 140";
    const Outcome sustained = between_reservoirs("psv A M 200 PSV 95|prv N B 200 PRV 30" + middle);
    EXPECT_EQ(sustained.status("psv"), LinkStatus::active);
    EXPECT_EQ(sustained.status("prv"), LinkStatus::open);
    EXPECT_NEAR(sustained.flow("out"), flow_for(5.0), 1e-5);

    const Outcome reduced = between_reservoirs("psv A M 200 PSV 85|prv N B 200 PRV 30" + middle);
    EXPECT_EQ(reduced.status("psv"), LinkStatus::open);
    EXPECT_EQ(reduced.status("prv"), LinkStatus::active);
    EXPECT_NEAR(reduced.head("M"), 90.0, 1e-5);
}

TEST(Valves, PsvThatAloneFeedsAFixedDemandOpensAndWarns) {
    const std::string text =
        "[RESERVOIRS]|R 100|[JUNCTIONS]|A 0|B 0 40|[PIPES]|in R A 1000 200 100|[VALVES]|V A B 200 "
        "PSV 95";
    const Outcome fixed{text};
    EXPECT_EQ(fixed.status("V"), LinkStatus::open);
    EXPECT_NEAR(fixed.flow("in"), 40.0, 1e-7);
    EXPECT_NEAR(fixed.head("B"), 100.0 - hazen_loss(40, 1000, 200, 100), 1e-5);
    EXPECT_TRUE(fixed.warns(Problem::setting_not_held, "V"));

    const Outcome yielding{text + "|[OPTIONS]|DEMAND MODEL PDA|REQUIRED PRESSURE 20"};
    EXPECT_EQ(yielding.status("V"), LinkStatus::active);
    EXPECT_NEAR(yielding.head("B"), 20.0 * std::pow(flow_for(5.0) / 40.0, 2.0), 1e-4);
}

TEST(Valves, FcvOnlyEverAddsLoss) {
    const Outcome holding = between_reservoirs("V A B 200 FCV 20 50");
    EXPECT_DOUBLE_EQ(holding.flow("V"), 20.0);
    EXPECT_NEAR(holding.head("A"), 100.0 - hazen_loss(20, 1000, 200, 100), 1e-6);

    // The pipes alone would pass 70 L/s, but not with the open valve's own loss.
    const Outcome open = between_reservoirs("V A B 200 FCV 70 200");
    EXPECT_EQ(open.status("V"), LinkStatus::open);
    EXPECT_NEAR(open.flow("V"), throttled_flow(200.0), 0.01);
    EXPECT_NEAR(between_reservoirs("V A B 200 FCV 20", 120.0).flow("V"), flow_for(-10.0), 1e-4);
}

TEST(Valves, OfTwoFcvsInSeriesTheSmallerRules) {
    for (const char* valves :
         {"V A M 200 FCV 20|W M B 200 FCV 30", "W A M 200 FCV 30|V M B 200 FCV 20"}) {
        const Outcome run = between_reservoirs(std::string{valves} + "|[JUNCTIONS]|M 0");
        EXPECT_NEAR(run.flow("W"), 20.0, 1000.0 * SolverOptions{}.mass_tolerance);
        EXPECT_EQ(run.status("W"), LinkStatus::open);
    }
}

TEST(Valves, TcvPcvGpvAndPbvFollowTheirLaws) {
    EXPECT_NEAR(between_reservoirs("V A B 200 TCV 300").flow("V"), throttled_flow(300.0), 0.01);
    EXPECT_NEAR(between_reservoirs("V A B 200 PCV 10 2").flow("V"), throttled_flow(200.0), 0.01);
    EXPECT_NEAR(between_reservoirs("V A B 200 PCV 25 2 kv|[CURVES]|kv 50 20").flow("V"),
                throttled_flow(200.0), 0.01);
    EXPECT_NEAR(between_reservoirs("V A B 200 PCV 75 36 kv|[CURVES]|kv 50 20").flow("V"),
                throttled_flow(100.0), 0.01);
    EXPECT_EQ(between_reservoirs("V A B 200 PCV 0 2").flow("V"), 0.0);
    EXPECT_TRUE(between_reservoirs("V A B 200 PCV 10 0").warns(Problem::ineffective_valve, "V"));
    EXPECT_NEAR(between_reservoirs("V A B 200 PBV 30").flow("V"), flow_for(25.0), 1e-5);

    const Outcome general = between_reservoirs("V A B 200 GPV c|[CURVES]|c 0 0|c 10 2|c 110 102");
    EXPECT_NEAR(general.flow("V"),
                root_of([](double q) { return hazen_loss(q, 2000, 200, 100) + (q - 8.0) - 80.0; },
                        10.0, 110.0),
                1e-5);
    // Below its cracking pressure it passes next to nothing.
    EXPECT_NEAR(between_reservoirs("V A B 200 GPV c|[CURVES]|c 0 90|c 10 95").flow("V"), 0.0, 1e-4);
}

TEST(Valves, LayoutsThatEpanetRefusesAreSolved) {
    const Outcome parallel = between_reservoirs("low A B 200 PRV 25|high A B 200 PRV 30");
    EXPECT_EQ(parallel.flow("low"), 0.0);
    EXPECT_NEAR(parallel.flow("high"), flow_for(10.0), 1e-5);

    const Outcome series =
        between_reservoirs("first A M 200 PRV 60|second M B 200 PRV 30|[JUNCTIONS]|M 0 5");
    EXPECT_EQ(series.head("M"), 60.0);
    EXPECT_NEAR(series.flow("first"), flow_for(10.0) + 5.0, 1e-5);

    const Outcome at_tank{"[TANKS]|T 90 5 0 10 20|[JUNCTIONS]|J 10 8|[VALVES]|V T J 100 PRV 25"};
    EXPECT_EQ(at_tank.head("J"), 35.0);
    EXPECT_NEAR(at_tank.demand("T"), -8.0, 1e-9);

    const std::string into_tank =
        "[RESERVOIRS]|R 100|[TANKS]|T 50 5 0 10 20|[JUNCTIONS]|A 0|[PIPES]|in R A 1000 200 "
        "100|[VALVES]|V A T 200 PRV ";
    EXPECT_NEAR(Outcome{into_tank + "6"}.flow("V"), flow_for(45.0), 1e-4);
    EXPECT_EQ(Outcome{into_tank + "4"}.flow("V"), 0.0);
}

TEST(Valves, PbvAgainstTheFlowIsAnOpenValveOnceThatLosesMore) {
    EXPECT_NEAR(between_reservoirs("V B A 200 PBV 1 300").flow("V"), -throttled_flow(300.0), 0.01);
    EXPECT_NEAR(between_reservoirs("V B A 200 PBV 10 1").flow("V"), -flow_for(45.0), 1e-5);
}

TEST(Valves, PsvWithABypassCannotHoldAndGoesOpen) {
    const Outcome run{
        "[RESERVOIRS]|R 70|[JUNCTIONS]|A 20|B 10 10|[PIPES]|in R A 1000 150 100|bypass A B 500 100 "
        "100|[VALVES]|V A B 150 PSV 35|[OPTIONS]|DEMAND MODEL PDA"};
    EXPECT_EQ(run.status("V"), LinkStatus::open);
    EXPECT_NEAR(run.head("B"), 70.0 - hazen_loss(10, 1000, 150, 100), 1e-5);
}

TEST(Valves, PsvBehindALowerPrvStaysClosed) {
    const Outcome run{
        "[RESERVOIRS]|R 43|[JUNCTIONS]|A 0 2|B 0 5|[VALVES]|prv R A 150 PRV 5|psv A B 150 PSV "
        "15|[OPTIONS]|DEMAND MODEL PDA"};
    EXPECT_EQ(run.head("A"), 5.0);
    EXPECT_NEAR(run.flow("prv"), 2.0, 1e-9);
    EXPECT_TRUE(run.warns(Problem::cut_off, "B"));
}

TEST(Valves, PsvThatWouldStarveALeakingZoneOpensAndWarns) {
    const Outcome run{
        "[RESERVOIRS]|R 100|[JUNCTIONS]|A 0|B 0|C 0 40|[PIPES]|in R A 1000 200 100|on B C 100 300 "
        "100|[VALVES]|V A B 200 PSV 95|[LEAKAGE]|on 50 0"};
    EXPECT_NEAR(run.flow("in"), 40.0 + 0.6 * 0.05 * std::sqrt(2.0 * epanet_gravity * run.head("B")),
                1e-3);
    EXPECT_TRUE(run.warns(Problem::setting_not_held, "V"));
}

TEST(Valves, ContradictoryBreakersAreExplained) {
    const Outcome run{"[RESERVOIRS]|R 100|S 20|[VALVES]|V R S 200 PBV 30"};
    EXPECT_TRUE(has_warning(run.summary().diagnostics, Problem::invalid_value, "contradict"));
}

TEST(Valves, PrvWithABypassIsSolvedInFewIterations) {
    // The bypass is so wide that a valve flow which lagged by an iteration would creep. The setting
    // is the one that leaves 0.3 m across the valve.
    const double setting = 100.0 - hazen_loss(60, 1000, 200, 100) - 0.3;
    Model model = network_of(
                      "[RESERVOIRS]|R 100|[JUNCTIONS]|A 0|B 0|[PIPES]|in R A 1000 200 100|bypass A "
                      "B 100 300 100|[VALVES]|V A B 200 PRV 1")
                      .model();
    std::get<Valve>(model.links.back().element).setting = setting;
    std::get<Junction>(model.nodes.at(1).element).emitter = 0.06 / std::sqrt(setting);
    const Outcome run{Network{model}};
    EXPECT_NEAR(run.flow("in"), 60.0, 1e-5);
    EXPECT_NEAR(run.flow("V"), 60.0 - hazen_flow(0.3, 100, 300, 100), 1e-3);
    EXPECT_LE(run.summary().iterations, 12U);
}

/// Would open from rest and close at any flow, so no status is right.
struct Fickle {
    static ValueAndSlope head_loss(double flow, double /*setting*/) {
        return {flow == 0.0 ? -50.0 : 50.0 + flow, 1.0};
    }
};

TEST(Statuses, LinksThatNeverSettleAreNamed) {
    Model model;
    const NodeId high = model.add_reservoir("high", {10.0});
    const LinkId link = model.add_link("fickle", high, model.add_reservoir("low", {}),
                                       {.law = Fickle{}, .one_way = true});
    const Network network{model};
    State state{network};
    const SolveReport report = SteadySolver{network}.solve(state);
    EXPECT_EQ(report.outcome, SolveOutcome::unsettled_status);
    EXPECT_THAT(report.unsettled, ::testing::ElementsAre(link));
    EXPECT_THAT(describe(report, network), HasSubstr("keep changing status: link fickle"));
}

TEST(Statuses, RandomNetworksPassAnIndependentAuditOrSayThatTheyFailed) {
    int failures = 0;
    constexpr int networks = 1500;
    for (std::uint64_t seed = 0; seed < networks; ++seed) {
        const Network network{random_network(seed)};
        ExtendedPeriod simulation{network};
        while (simulation.step()) {
            ASSERT_EQ(audit(network, simulation.state(), simulation.summary()), "")
                << "seed " << seed;
        }
        ASSERT_LT(simulation.summary().balance.relative_error(), 1e-6) << "seed " << seed;
        failures += simulation.summary().converged() ? 0 : 1;
    }
    EXPECT_EQ(failures, 0);
}

TEST(Statuses, ASolveThatCyclesOrDivergesIsTriedFromOtherStarts) {
    for (const std::uint64_t seed : {1941U, 2468U, 27480U}) {
        const Network network{random_network(seed)};
        ExtendedPeriod simulation{network};
        while (simulation.step()) {
            ASSERT_EQ(audit(network, simulation.state(), simulation.summary()), "") << seed;
        }
        EXPECT_TRUE(simulation.summary().converged()) << seed;
    }
}

}  // namespace
}  // namespace headrace::test
