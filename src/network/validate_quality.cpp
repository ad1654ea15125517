#include "network/findings.hpp"
#include "network/validate.hpp"

namespace headrace::detail {
namespace {

/// A program that edits the lists by hand may know nothing of water quality, and its hydraulics
/// must still run. A run that needs the handle refuses it.
template <class Id>
void doubt_handle(std::optional<Id> handle, std::size_t count, std::string_view name,
                  const Findings& check) {
    if (handle && handle->index >= count) {
        check.warning(Problem::unknown_name, fmt::format("its {} is not in the model", name));
    }
}

void check_quality_options(const Model& model, const Findings& check) {
    const QualityOptions& options = model.options.quality;
    check.require(options.kind != QualityKind::trace || options.trace_node,
                  "a trace needs a node to start from");
    doubt_handle(options.trace_node, model.nodes.size(), "trace node", check);
    check.not_negative(options.tolerance, "tolerance");
    check.require(options.step.value_or(Seconds{1.0}) >= Seconds{1e-3},
                  "its step must be at least 0.001 s");
    const Kinetics& kinetics = options.kinetics;
    check.finite(kinetics.bulk_coefficient, "bulk coefficient");
    check.finite(kinetics.bulk_order, "bulk order");
    check.finite(kinetics.tank_order, "tank order");
    check.finite(kinetics.limiting_concentration, "limiting concentration");
    check.finite(kinetics.wall_coefficient, "wall coefficient");
    check.require(kinetics.wall_order == 0 || kinetics.wall_order == 1,
                  "its wall order must be 0 or 1");
    check.finite(kinetics.roughness_correlation, "roughness correlation");
    check.positive(kinetics.roughness_scale, "roughness scale");
    check.not_negative(kinetics.diffusivity, "diffusivity");
}

}  // namespace

void validate_quality(const Model& model, std::vector<Diagnostic>& findings) {
    check_quality_options(model, {findings, {"the water quality", "", 0}});
    for (const Node& node : model.nodes) {
        const Findings check{findings, node};
        check.not_negative(node.initial_quality, "initial quality");
        if (node.source) {
            check.not_negative(node.source->strength, "source's strength");
            doubt_handle(node.source->pattern, model.patterns.size(), "source's pattern", check);
        }
        if (const auto* tank = std::get_if<Tank>(&node.element)) {
            check.require(tank->mixing_fraction > 0.0 && tank->mixing_fraction <= 1.0,
                          "its mixing fraction must be above 0, and at most 1");
            check.finite(tank->bulk_coefficient.value_or(0.0), "bulk coefficient");
        }
    }
    for (const Link& link : model.links) {
        const Findings check{findings, link};
        check.finite(link.bulk_coefficient.value_or(0.0), "bulk coefficient");
        check.finite(link.wall_coefficient.value_or(0.0), "wall coefficient");
    }
}

}  // namespace headrace::detail
