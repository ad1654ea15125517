#include "headrace/twin/station_calibrator.hpp"

#include <set>

namespace headrace {
namespace {

Calibrator calibrator_of(const Model& model, const StationOptions& station) {
    std::vector<Formula> formulas;
    CalibratorOptions options = station.calibrator;
    std::set<LinkId> links;
    const auto enlist = [&](LinkId link, const LinkChannels& channels) {
        detail::require(link.index < model.links.size() && links.insert(link).second,
                        "each fitted link must be in the model, and be listed once");
        if (channels.opening.index) {
            options.steady_channels.push_back(*channels.opening.index);
        }
        return model[link].id;
    };
    formulas.reserve(station.valves.size() + 2 * station.turbines.size());
    for (const auto& [link, channels, law] : station.valves) {
        formulas.push_back(needle_valve_formula(enlist(link, channels), channels, law));
    }
    for (const FittedTurbine& turbine : station.turbines) {
        const std::string id = enlist(turbine.link, turbine.channels);
        formulas.push_back(
            prs_resistance_formula(id + " resistance", turbine.channels, turbine.resistance));
        formulas.push_back(prs_efficiency_formula(id + " efficiency", turbine.channels,
                                                  turbine.power, turbine.efficiency));
    }
    return Calibrator{std::move(formulas), std::move(options)};
}

/// A custom link keeps its setting and all else.
void give_law(Link& link, AnyLinkLaw law) {
    if (auto* custom = std::get_if<CustomLink>(&link.element)) {
        custom->law = std::move(law);
    } else {
        link.element = CustomLink{std::move(law)};
    }
}

}  // namespace

StationCalibrator::StationCalibrator(Model model, StationOptions options)
    : model_(std::move(model)),
      options_(std::move(options)),
      calibrator_(calibrator_of(model_, options_)) {
    take_laws();
}

bool StationCalibrator::add(Record record) {
    const bool is_new = calibrator_.add(std::move(record));
    if (is_new) {
        take_laws();
    }
    return is_new;
}

void StationCalibrator::calibrate() {
    calibrator_.calibrate();
    take_laws();
}

void StationCalibrator::take_laws() {
    std::size_t formula = 0;
    for (FittedValve& valve : options_.valves) {
        valve.law = needle_valve_of(calibrator_.parameters(formula++));
        give_law(model_[valve.link], valve.law);
    }
    for (FittedTurbine& turbine : options_.turbines) {
        turbine.resistance = power_sum_of(calibrator_.parameters(formula++));
        turbine.efficiency = power_sum_of(calibrator_.parameters(formula++));
        give_law(model_[turbine.link], turbine.turbine());
    }
}

Objective StationCalibrator::power(const Network& network) const {
    std::vector<Objective> powers;
    powers.reserve(options_.turbines.size());
    for (const FittedTurbine& turbine : options_.turbines) {
        powers.push_back(power_of(network, turbine.link, turbine.turbine()));
    }
    return detail::sum_of(std::move(powers));
}

}  // namespace headrace
