// The tables for the options of the two engines and of the report.

#include "headrace/network/detail/elements.hpp"
#include "headrace/steady/co_tree.hpp"
#include "scenario/reader.hpp"
#include "surge/option_checks.hpp"

namespace headrace::detail::scenario {

// NOLINTBEGIN(misc-use-anonymous-namespace): Table would not find them in one

static void describe(Table& table, CreepElement& element) {
    table.need("compliance", element.compliance).need("retardation_time", element.retardation_time);
}

static void describe(Table& table, PlasticWall& wall) {
    table.need("thickness", wall.thickness)
        .need("creep", wall.creep)
        .read("constraint", wall.constraint);
}

static void describe(Table& table, KelvinVoigtWall& model) {
    table.read("wall", model.wall).read("walls", model.walls);
}

static void describe(Table& table, VardyBrown& model) {
    table.read("roughness", model.roughness).read("reynolds", model.reynolds);
}

struct GasContent {
    double void_fraction = 1e-7;
};

struct PointModelChoice {
    std::optional<VardyBrown> vardy_brown;
    std::optional<KelvinVoigtWall> kelvin_voigt_wall;
    std::optional<GasContent> gas_cavities;
};

static void describe(Table& table, GasContent& gas) {
    table.read("void_fraction", gas.void_fraction);
}

static void describe(Table& table, PointModelChoice& models) {
    table.read("vardy_brown", models.vardy_brown)
        .read("kelvin_voigt_wall", models.kelvin_voigt_wall)
        .read("gas_cavities", models.gas_cavities);
}

static void describe(Table& table, NewtonOptions& newton) {
    table.read("reduce", newton.reduce).read("linearisation", newton.linearisation);
    if (const auto rule = table.find("step_rule");
        rule && rule->choice(std::to_array<std::string_view>({"default", "backtracking"})) == 1) {
        newton.step_rule = Backtracking{};
    }
}

// NOLINTEND(misc-use-anonymous-namespace)

namespace {

void read_simulation_options(Table& table, CaseDraft& draft) {
    SimulationOptions& options = draft.result.simulation;
    if (table.find("solver")) {
        options.solver = draft.network().model().options.solver;
    }
    table.read("duration", options.duration)
        .read("solver", options.solver)
        .read("newton", options.newton)
        .read("report_step", options.report_step);
    if (const auto solver = table.find("linear_solver");
        solver &&
        solver->choice(std::to_array<std::string_view>({"scheduled_ldlt", "eigen_ldlt"})) == 1) {
        options.linear_solver = EigenLdlt{};
    }
    if (const auto method = table.find("method");
        method && method->choice(std::to_array<std::string_view>({"gradient", "co_tree"})) == 1) {
        options.method = CoTree{};
    }
    table.done();
    static_cast<void>(ExtendedPeriod{draft.network(), options});  // which checks them
}

AnyCharacteristics characteristics_of(const PointModelChoice& models) {
    const auto with_cavities = [&](const auto&... parts) -> AnyCharacteristics {
        if (models.gas_cavities) {
            return Characteristics{parts..., GasCavities{models.gas_cavities->void_fraction}};
        }
        return Characteristics{parts..., VapourCavities{}};
    };
    const auto with_wall = [&](const auto&... parts) {
        return models.kelvin_voigt_wall ? with_cavities(parts..., *models.kelvin_voigt_wall)
                                        : with_cavities(parts...);
    };
    return models.vardy_brown ? with_wall(*models.vardy_brown) : with_wall();
}

void read_transient_options(Table& table, CaseDraft& draft) {
    ScenarioCase& result = draft.result;
    TransientOptions& options = result.transient;
    std::optional<PointModelChoice> models;
    table.read("start", result.start)
        .read("duration", result.duration)
        .read("time_step", result.time_step)
        .read("wave_speed", options.wave_speed)
        .read("wave_speeds", options.wave_speeds)
        .read("grid", options.grid)
        .read("most_adjustment", options.most_adjustment)
        .read("friction", options.friction)
        .read("unsteady_coefficient", options.unsteady_coefficient)
        .read("unsteady_coefficients", options.unsteady_coefficients)
        .read("vapour_pressure", options.vapour_pressure)
        .read("regulator_stroke", options.regulator_stroke)
        .read("tank_levels_move", options.tank_levels_move)
        .read("follow_patterns", options.follow_patterns)
        .read("pipe_envelopes", options.pipe_envelopes)
        .read("report_step", options.report_step)
        .read("threads", options.threads)
        .read("freeze_tanks", options.freeze_tanks)
        .read("emitter_backflow", options.emitter_backflow)
        .read("profiles", options.profiles)
        .read("pressure_rating", options.pressure_rating)
        .read("pressure_ratings", options.pressure_ratings)
        .read("characteristics", models)
        .done();
    options.time_step = result.time_step.value_or(options.time_step);
    if (models) {
        options.characteristics = characteristics_of(*models);
    }
    if (const auto profiles = table.find("profiles")) {
        for (const Field& profile : profiles->members()) {
            const LinkId pipe{profile.position(profile.context->links, profile.value->key)};
            profile.blame([&] { check_profile(draft.network(), pipe, options.profiles.at(pipe)); });
        }
    }
    check_transient_options(draft.network(), options);
}

/// A pipe keeps a wave speed that it already has, unless it is named.
void read_pipe_wall(Table& table, CaseDraft& draft) {
    PipeWall wall;
    std::optional<PipeMaterial> material;
    std::vector<LinkId> pipes;
    double bulk_modulus = 2.2e9;
    double density = 1000.0;
    table.read("pipes", pipes).read("material", material);
    if (material) {
        wall.youngs_modulus = youngs_modulus(*material);
    } else {
        table.need("youngs_modulus", wall.youngs_modulus);
    }
    table.read("youngs_modulus", wall.youngs_modulus)
        .need("thickness", wall.thickness)
        .read("constraint", wall.constraint)
        .read("bulk_modulus", bulk_modulus)
        .read("density", density)
        .done();
    const Network& network = draft.network();
    std::map<LinkId, double>& speeds = draft.result.transient.wave_speeds;
    const bool names_pipes = table.find("pipes").has_value();
    for (LinkId link; !names_pipes && link.index < network.link_count(); ++link.index) {
        if (std::holds_alternative<Pipe>(network[link].element) && !speeds.contains(link)) {
            pipes.push_back(link);
        }
    }
    for (const LinkId link : pipes) {
        const auto* pipe = std::get_if<Pipe>(&network[link].element);
        if (pipe == nullptr || !(wall.thickness < 0.5 * pipe->diameter)) {
            table.field().refuse(label(network[link]) +
                                 (pipe == nullptr ? " is no pipe"
                                                  : " would have a wall thicker than its radius; "
                                                    "the thickness is in m"));
        }
        require(wall.youngs_modulus >= 1e6, "Young's modulus is in Pa, and must be 1e6 or more");
        speeds[link] = wave_speed(pipe->diameter, wall, bulk_modulus, density);
    }
    check_transient_options(network, draft.result.transient);
}

void read_report_options(Table& table, CaseDraft& draft) {
    HtmlReportOptions& report = draft.result.report;
    table.read("title", report.title)
        .read("nodes", report.nodes)
        .read("links", report.links)
        .read("along", report.along)
        .done();
    static_cast<void>(HtmlReport{draft.network(), report});  // which checks them
}

}  // namespace

std::span<const Section<CaseDraft>> option_sections() {
    static constexpr auto sections = std::to_array<Section<CaseDraft>>({
        {"simulation_options", read_simulation_options, true},
        {"transient_options", read_transient_options, true},
        {"pipe_wall", read_pipe_wall},
        {"html_report_options", read_report_options, true},
    });
    return sections;
}

}  // namespace headrace::detail::scenario
