#pragma once

#include "headrace/network/model.hpp"

namespace headrace::detail::inp {

inline constexpr double foot = 0.3048;                           ///< m
inline constexpr double water_viscosity = 1.1e-5 * foot * foot;  ///< m²/s, what VISCOSITY 1 means

inline constexpr double chlorine_diffusivity =
    Kinetics{}.diffusivity;  ///< what DIFFUSIVITY 1 means
inline constexpr double per_day = 1.0 / 86400.0;
/// A file's masses go with litres, and ours with m³.
inline constexpr double file_mass = 1e-3;

[[nodiscard]] constexpr bool is_metric(FlowUnit unit) { return unit >= FlowUnit::lps; }

/// The SI value of one of each of a file's units.
struct Units {
    Units() = default;
    Units(FlowUnit flow_unit, PressureUnit pressure_unit, const Options& options);

    /// Of the X and Y values.
    [[nodiscard]] Point of_curve(CurveKind kind) const;
    [[nodiscard]] double of_setting(const Link& link) const;
    [[nodiscard]] double of_variable(const Model& model, const Condition& condition) const;
    [[nodiscard]] double of_trigger(const Node& node) const;
    [[nodiscard]] double of_wall_coefficient(int order) const {
        return per_day * (order == 0 ? file_mass / (length * length) : length);
    }
    [[nodiscard]] static double of_source(SourceKind kind) {
        return kind == SourceKind::mass ? file_mass / 60.0 : 1.0;
    }
    /// See Kinetics::roughness_scale.
    [[nodiscard]] double roughness_scale() const { return length == 1.0 ? 1.0 : 1000.0 / 12.0; }

    double flow = 1.0;
    double length = 1.0;
    double diameter = 1.0;
    double volume = 1.0;
    double pressure = 1.0;  ///< m of head
    double power = 1.0;
    double roughness = 1.0;
    double emitter = 1.0;
    double leak = 1.0;  ///< of both area and expansion
};

/// EPANET's, for a value in this unit.
[[nodiscard]] double rule_tolerance(const Condition& condition, double unit);

/// Replaces the constants that EPANET has built in with its values.
void use_epanet_constants(FlowUnit unit, Constants& constants);

}  // namespace headrace::detail::inp
