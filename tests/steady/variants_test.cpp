#include <nlohmann/json.hpp>

#include "support/command.hpp"

namespace headrace::test {
namespace {

constexpr std::string_view one_pipe_between_reservoirs =
    "[RESERVOIRS]|A 30|B 20|[PIPES]|1 A B 1000 200 100";

NewtonOptions starting_from(double flow, NewtonOptions options) {
    options.starting_guess = [flow](const Network&, const State&, std::span<double> flows) {
        flows[0] = flow;
    };
    return options;
}

TEST(Variants, PlainNewtonTakesTheTextbookStepsFromAGivenGuess) {
    const Network network = network_of(one_pipe_between_reservoirs);
    NewtonOptions options = starting_from(0.2, plain_newton());
    double flow = 200.0;  // L/s
    int steps = 0;
    options.step_rule = [&](NewtonStep& step) {
        const double loss = hazen_loss(flow, 1000, 200, 100);
        const double change = (10.0 - loss) * flow / (1.852 * loss);
        EXPECT_EQ(step.iteration(), ++steps);
        EXPECT_NEAR(1000.0 * step.flow_changes()[0], change, 1e-4);
        EXPECT_NEAR(30.0 * std::sqrt(step.misfit(0.5)),
                    hazen_loss(flow + 0.5 * change, 1000, 200, 100) - 10.0, 1e-4);
        flow += change;
        return 1.0;
    };
    State state{network};
    ASSERT_TRUE((SteadySolver{network, {.newton = options}}.solve(state).converged()));
    EXPECT_GE(steps, 4);
    EXPECT_NEAR(1000.0 * state.flow({0}), hazen_flow(10.0, 1000, 200, 100), 1e-2);
}

TEST(Variants, TheLineSearchCutsShortAnOvershoot) {
    const Network network = network_of(one_pipe_between_reservoirs);
    const auto iterations = [&](const NewtonOptions& options) {
        State state{network};
        const SolveReport report =
            SteadySolver{network, {.newton = starting_from(3e-4, options)}}.solve(state);
        EXPECT_NEAR(1000.0 * state.flow({0}), hazen_flow(10.0, 1000, 200, 100), 1e-2);
        return report.iterations;
    };
    EXPECT_LT(iterations(newton_with_line_search()), iterations(plain_newton()) - 2);
}

TEST(Variants, AllReachTheSameSolutionWithPressureDrivenDemands) {
    Model model = read_inp(HEADRACE_TOWN).model();
    model.options.demand.pressure_driven = true;
    model.options.demand.limits = {0.0, 45.0};
    model.options.solver.accuracy = 1e-8;
    const Network network{model};
    const Results usual = simulate(network, {.duration = 6h});
    for (const NewtonOptions& options :
         {plain_newton(), newton_with_line_search(),
          NewtonOptions{.step_rule = [](NewtonStep&) { return 0.6; }}}) {
        EXPECT_THAT(simulate(network, {.duration = 6h, .newton = options}).at(6h).heads(),
                    ::testing::Pointwise(::testing::DoubleNear(1e-5), usual.at(6h).heads()));
    }
}

TEST(Variants, NonsenseFromAPolicyIsRefused) {
    const Network network = network_of(one_pipe_between_reservoirs);
    const auto error_with = [&](const NewtonOptions& options) {
        return error_of([&] { static_cast<void>(simulate(network, {.newton = options})); });
    };
    EXPECT_THAT(error_with({.step_rule = [](NewtonStep&) { return 0.0; }}), HasSubstr("step rule"));
    EXPECT_THAT(error_with(starting_from(std::nan(""), {})), HasSubstr("starting guess"));
}

TEST_F(Command, BenchComparesVariantsOverAFolderAndGoesOnAfterABadFile) {
    static_cast<void>(folder.write("a.inp", "no network"));
    static_cast<void>(folder.write("b.INP", contents_of(HEADRACE_TOWN)));
    ASSERT_EQ(run("headrace", "bench --variant newton,default " + quoted("") + " --repeat 1"), 1);
    EXPECT_THAT(err, HasSubstr("a.inp"));
    const auto newton = nlohmann::json::parse(out.substr(out.find('\n')));
    EXPECT_EQ(newton.at("network"), "b.INP");
    EXPECT_EQ(newton.at("iterations"),
              headrace::simulate(read_inp(HEADRACE_TOWN), {.newton = plain_newton()})
                  .summary()
                  .iterations);
    ASSERT_EQ(run("solver_variants", quoted("")), 0);
    EXPECT_THAT(out, ::testing::ContainsRegex(
                         "a.inp +cold +not run: .*total +damped +[0-9.]+ +[0-9]+ +[0-9]+ +0 "));
}

}  // namespace
}  // namespace headrace::test
