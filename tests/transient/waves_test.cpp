#include <hwy/targets.h>

#include <numbers>

#include "support/pipeline.hpp"

namespace headrace::test {
namespace {

Transient slammed(const Pipeline& line, const TransientOptions& options = {}) {
    Transient transient{line.network(), options};
    transient.add(Closure{Pipeline::valve});
    return transient;
}

Probe probe_of(const Transient& transient, double distance) {
    return transient.probe(Pipeline::pipe, distance).value_or(Probe{std::nan("")});
}

TEST(Waves, JoukowskyRiseAndPeriod) {
    Transient transient = slammed({});
    const double rise = 1000.0 * 0.5 / gravity;
    for (const Seconds period : {0s, 4s, 40s}) {
        EXPECT_NEAR(head_at(transient, period + 10ms), 100.0 + rise, 1e-3);
        EXPECT_NEAR(head_at(transient, period + 2000ms), 100.0 + rise, 1e-3);
        EXPECT_NEAR(head_at(transient, period + 2010ms), 100.0 - rise, 1e-3);
        EXPECT_NEAR(head_at(transient, period + 4000ms), 100.0 - rise, 1e-3);
    }
    EXPECT_EQ(transient.state().flow(Pipeline::valve), 0.0);
    EXPECT_TRUE(transient.cavities().empty());
}

TEST(Waves, ClosingAPipeItselfShutsItsEnd) {
    Transient transient{Pipeline{}.network(), {.pipe_envelopes = true}};
    transient.add(Closure{Pipeline::pipe});
    transient.run_until(500ms);
    EXPECT_NEAR(probe_of(transient, 755.0).head, 100.0 + 500.0 / gravity, 1e-3);
    EXPECT_NEAR(probe_of(transient, 755.0).flow, 0.0, 1e-7);
    EXPECT_NEAR(probe_of(transient, 245.0).flow, 0.5 * area_of(0.5), 1e-6);
    transient.run_until(4s);
    const std::vector<PointEnvelope> points = transient.envelope(Pipeline::pipe);
    ASSERT_EQ(points.size(), 101U);
    EXPECT_NEAR(points[30].min_head, 100.0 - 500.0 / gravity, 1e-3);
    EXPECT_EQ(points[0].max_head, 100.0);
}

TEST(Waves, JunctionTransmitsInProportionToAreaOverWaveSpeed) {
    Model model = Pipeline{}.model();
    const NodeId fork = model.add_junction("fork", {});
    model[Pipeline::pipe].from = fork;
    const LinkId trunk = model.add_pipe("trunk", Pipeline::upper, fork, smooth_pipe(2000.0, 0.8));
    const NodeId stub = model.add_junction("stub", {});
    const LinkId branch = model.add_pipe("branch", fork, stub, smooth_pipe(200.0, 0.3));
    Transient transient{Network{model}, {.wave_speeds = {{trunk, 1250.0}, {branch, 400.0}}}};
    transient.add(Closure{Pipeline::valve});
    const double share = 2.0 * (0.25 / 1000.0) / (0.25 / 1000.0 + 0.64 / 1250.0 + 0.09 / 400.0);
    EXPECT_NEAR(head_at(transient, 1200ms, fork), 100.0 + share * 500.0 / gravity, 1e-3);
    EXPECT_NEAR(head_at(transient, 1600ms, stub), 100.0 + 2.0 * share * 500.0 / gravity,
                1e-3);  // a dead end doubles it
}

/// The error against d'Alembert's solution for a demand that fades smoothly.
double error_on_grid(GridPolicy policy, double reaches) {
    Model model;
    model.add_reservoir("upper", {.head = 100.0, .depth = 100.0});
    model.add_junction("end", {.demands = {{0.1}}});
    model.add_pipe("pipe", Pipeline::upper, Pipeline::end, smooth_pipe(1000.0, 0.5));
    const Seconds step{1.0 / (reaches + 0.5)};
    const auto cut = [](Seconds time) {
        return 0.1 *
               std::pow(std::sin(0.5 * std::numbers::pi * std::clamp(time / 1500ms, 0.0, 1.0)),
                        4.0);
    };
    struct Fade {
        std::function<double(Seconds)> cut;
        Seconds step;
        void control(ControlContext& context) const {
            context.set_demand(Pipeline::end, 0.1 - cut(context.state().time() + step));
        }
    };
    Transient transient{Network{model}, {.time_step = step, .grid = policy}};
    transient.add(Fade{cut, step});
    double error = 0.0;
    transient.run_until(3900ms, [&](const Step& now) {
        const double exact = 100.0 + 1000.0 / (gravity * area_of(0.5)) *
                                         (cut(now.state.time()) - 2.0 * cut(now.state.time() - 2s));
        error = std::max(error, std::abs(now.state.heads()[1] - exact));
    });
    return error;
}

TEST(Waves, EveryGridPolicyConvergesUnderRefinement) {
    // With half a reach left over, adjustment is of the first order and interpolation of the
    // second.
    for (const auto& [policy, gain] : {std::pair{GridPolicy::adjust_wave_speed, 3.5},
                                       {GridPolicy::linear_interpolation, 13.0},
                                       {GridPolicy::cubic_interpolation, 13.0}}) {
        EXPECT_GT(error_on_grid(policy, 20.0), gain * error_on_grid(policy, 80.0));
    }
    EXPECT_LT(error_on_grid(GridPolicy::cubic_interpolation, 20.0),
              0.2 * error_on_grid(GridPolicy::linear_interpolation, 20.0));
    EXPECT_LT(error_on_grid(GridPolicy::linear_interpolation, 80.0), 0.05);
}

TEST(Waves, GridReportsWhatItAdjusted) {
    Model model = Pipeline{}.model();
    for (const double length : {104.0, 14.0, 3.0}) {
        model.add_pipe(std::to_string(length), Pipeline::end,
                       model.add_junction(std::to_string(length), {}), smooth_pipe(length, 0.1));
    }
    const Transient transient{Network{model}};
    const auto grid = transient.grid();
    EXPECT_EQ(grid[1].reaches, 10U);
    EXPECT_DOUBLE_EQ(grid[1].used_wave_speed, 1040.0);
    EXPECT_EQ(grid[2].treatment, PipeTreatment::interpolated);
    EXPECT_DOUBLE_EQ(grid[2].courant, 1.0 / 1.4);
    EXPECT_EQ(grid[3].treatment, PipeTreatment::lumped);
    EXPECT_NEAR(wave_speed(0.1, {3e9, 0.006}), 408.0, 0.5);  // Creaco et al. (2017)
}

TEST(Waves, LumpedPipeAcceleratesAsARigidColumn) {
    Model model = Pipeline{.head = 10.0, .velocity = 2.0, .main = smooth_pipe(0.9, 0.1)}.model();
    model[Pipeline::valve].mode = LinkMode::closed;
    Transient transient{Network{model}, {.time_step = 100us, .wave_speed = 1e5}};
    ASSERT_EQ(transient.grid()[0].treatment, PipeTreatment::lumped);
    transient.apply({Pipeline::valve, LinkMode::active});
    transient.run_until(20ms);
    EXPECT_NEAR(transient.state().flow(Pipeline::pipe) / area_of(0.1),
                2.0 * std::tanh(gravity * 10.0 * 0.02 / (0.9 * 2.0)), 0.005);
}

TEST(Waves, LinePackingAddsTheFrictionLossToTheRise) {
    Transient transient =
        slammed({.main = {.length = 1000.0, .diameter = 0.1, .roughness = 100.0}});
    const double before = head_at(transient, 0s);
    const double rise = 1000.0 * transient.state().flow(Pipeline::pipe) / (gravity * area_of(0.1));
    EXPECT_NEAR(head_at(transient, 10ms), before + rise, 0.1);
    EXPECT_NEAR(head_at(transient, 2s), 100.0 + rise, 0.1);
}

TEST(Waves, UnsteadyFrictionDampsByItsClosedForm) {
    // With constant k, each period leaves 1 / (1 + k)² of the amplitude.
    Transient transient =
        slammed({}, {.friction = FrictionPolicy::unsteady, .unsteady_coefficient = 0.02});
    const double first = head_at(transient, 1s) - 100.0;
    EXPECT_NEAR(first, 500.0 / gravity, 0.02 * first);
    EXPECT_NEAR((head_at(transient, 21200ms) - 100.0) / first, std::pow(1.02, -10.0), 0.02);
}

TEST(Waves, APipeMayHaveAnUnsteadyCoefficientOfItsOwn) {
    TransientOptions options{.friction = FrictionPolicy::unsteady,
                             .unsteady_coefficients = {{Pipeline::pipe, 0.04}}};
    Transient transient = slammed({}, options);
    const double first = head_at(transient, 1s) - 100.0;
    EXPECT_NEAR((head_at(transient, 21400ms) - 100.0) / first, std::pow(1.04, -10.0), 0.02);
    options.unsteady_coefficients = {{Pipeline::valve, 0.04}};
    EXPECT_THAT(error_of([&] { return slammed({}, options); }),
                HasSubstr("it cannot have an unsteady"));
    options.unsteady_coefficients = {{Pipeline::pipe, -0.01}};
    EXPECT_THAT(error_of([&] { return slammed({}, options); }), HasSubstr("must be from 0 to 0.1"));
}

TEST(Waves, SteadyFrictionKeepsItsFactorWhereQuasiSteadyFollowsTheFormula) {
    const auto loss_at_half_flow = [](FrictionPolicy friction) {
        Transient transient{
            network_of("[RESERVOIRS]|R 100|[JUNCTIONS]|J 0 20|[PIPES]|P R J 500 100 100"),
            {.friction = friction}};
        struct Halve {
            static void control(ControlContext& context) {
                context.set_demand(context.network().node("J"),
                                   0.02 - 0.01 * std::min(context.state().time() / 20s, 1.0));
            }
        };
        transient.add(Halve{});
        return 100.0 - head_at(transient, 200s, transient.network().node("J"));
    };
    EXPECT_NEAR(loss_at_half_flow(FrictionPolicy::steady), hazen_loss(20, 500, 100, 100) / 4.0,
                1e-3);
    EXPECT_NEAR(loss_at_half_flow(FrictionPolicy::quasi_steady), hazen_loss(10, 500, 100, 100),
                1e-3);
}

TEST(Waves, SeepageFollowsOneLawInBothEngines) {
    for (const double exponent : {1.0, 0.6}) {
        Model model;
        model.options.seepage_exponent = exponent;
        model.add_reservoir("upper", {.head = 40.0, .depth = 40.0});
        model.add_junction("end", {});
        Pipe pipe = smooth_pipe(1000.0, 0.2);
        pipe.seepage = 1e-7;
        model.add_pipe("pipe", Pipeline::upper, Pipeline::end, pipe);
        const double expected = 1e-7 * 1000.0 * std::pow(40.0, exponent);
        EXPECT_NEAR(simulate(Network{model}).at(0s).leak_flow(Pipeline::end), expected, 1e-9);
        Transient transient{Network{model}};
        transient.run_until(10s);
        EXPECT_NEAR(transient.summary().leaked, 10.0 * expected, 1e-7);
        EXPECT_NEAR(probe_of(transient, 500.0).flow, 0.5 * expected, 1e-7);
        EXPECT_NEAR(probe_of(transient, 500.0).head, 40.0, 1e-4);
    }
}

TEST(Waves, CavityGrowsAndCollapsesAsTheWaveDiagramSays) {
    // Each crossing against the 30 m between reservoir and vapour changes the velocity by 0.294
    // m/s.
    Transient transient =
        slammed({.head = 20.0}, {.vapour_pressure = -10.0, .pipe_envelopes = true});
    const double change = gravity * 30.0 / 1000.0;
    const double volume = (0.5 - change) * 2.0 * area_of(0.5);
    const double refill = 3.0 * change - 0.5;
    EXPECT_NEAR(head_at(transient, 3s), -10.0, 1e-6);
    EXPECT_NEAR(head_at(transient, 5500ms), -10.0 + 1000.0 * refill / gravity, 0.01);
    const auto at_valve =
        std::ranges::find(transient.cavities(), std::optional{Pipeline::end}, &Cavity::node);
    ASSERT_NE(at_valve, transient.cavities().end());
    EXPECT_NEAR(at_valve->first_formed.count(), 2.01, 1e-9);
    EXPECT_NEAR(at_valve->last_seen.count(), 4.0 + volume / (refill * area_of(0.5)), 0.015);
    EXPECT_NEAR(at_valve->largest_volume, volume, 0.01 * volume);
    EXPECT_TRUE(
        has_warning(transient.summary().diagnostics, Problem::vapour_pressure, "junction end"));
}

/// docs/validation.md gives the source. Pressures are absolute, in kPa.
void expect_bergants_peaks(int reaches) {
    for (const auto& [velocity, until, measured] :
         {std::tuple{0.3, 250ms, 1015.0}, {1.4, 500ms, 2057.0}}) {
        Model model;
        model.options.head_loss = HeadLossFormula::darcy_weisbach;
        const double flow = velocity * area_of(0.0221);
        model.add_reservoir("tank", {.head = 22.0, .depth = 22.0});
        model.add_junction("valve", {.elevation = 2.03, .demands = {{flow}}});
        model.add_pipe("copper", Pipeline::upper, Pipeline::end,
                       {.length = 37.23, .diameter = 0.0221, .roughness = 1.5e-6});
        struct Shut {
            double flow;
            void control(ControlContext& context) const {
                context.set_demand(Pipeline::end,
                                   flow * std::max(1.0 - context.state().time() / 9ms, 0.0));
            }
        };
        Transient transient{Network{model},
                            {.time_step = Seconds{37.23 / 1319.0 / reaches},
                             .wave_speed = 1319.0,
                             .friction = FrictionPolicy::unsteady,
                             .unsteady_coefficient = 0.02}};
        transient.add(Shut{flow});
        transient.run_until(100ms);
        double peak = 0.0;
        transient.run_until(until, [&](const Step& step) {
            peak = std::max(peak, 9.789 * (step.state.heads()[1] - 2.03) + 101.3);
        });
        EXPECT_NEAR(peak, measured, 0.05 * measured) << reaches;
        ::testing::Test::RecordProperty(std::to_string(reaches) + "_at_" + std::to_string(velocity),
                                        std::to_string(peak));
    }
}

TEST(Waves, ColumnSeparationPeaksMatchBergantAndSimpsonsRig) {
    for (const int reaches : {64, 128, 256}) {
        expect_bergants_peaks(reaches);
    }
}

TEST(Waves, BergantAndSimpsonsPeaksHoldOnFineGrids) {
    for (const int reaches : {512, 1024, 2048}) {
        expect_bergants_peaks(reaches);
    }
}

TEST(Waves, NoPointOfARisingPipeFallsBelowVapourPressure) {
    Model model = Pipeline{.head = 40.0, .velocity = 1.5}.model();
    std::get<Reservoir>(model[Pipeline::upper].element).depth = 10.0;
    Transient transient{Network{model}, {.pipe_envelopes = true}};
    transient.add(Closure{Pipeline::valve});
    transient.run_until(30s);
    EXPECT_NE(std::ranges::find(transient.cavities(), std::optional{Pipeline::pipe}, &Cavity::pipe),
              transient.cavities().end());
    const std::vector<PointEnvelope> points = transient.envelope(Pipeline::pipe);
    for (const PointEnvelope& point : std::span{points}.subspan(1)) {
        EXPECT_NEAR(point.min_head - point.elevation, -10.1, 1e-6) << point.distance;
    }
}

TEST(Waves, EveryInstructionSetGivesTheSameHeads) {
    const auto final_head = [] {
        Transient transient = slammed(
            {.head = 30.0,
             .main = {.length = 377.0, .diameter = 0.2, .roughness = 120.0, .seepage = 1e-8}},
            {.grid = GridPolicy::cubic_interpolation, .friction = FrictionPolicy::unsteady});
        return head_at(transient, 2500ms);
    };
    const double widest = final_head();
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        EXPECT_NEAR(final_head(), widest, 1e-6) << hwy::TargetName(target);
    }
    hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace headrace::test
