#include "headrace/quality/mixing.hpp"

#include <algorithm>
#include <cmath>

#include "headrace/core/detail/require.hpp"

namespace headrace {
namespace {

/// Two neighbouring parcels hold at least this share of the tank.
constexpr double least_parcel_share = 1e-3;

void blend_into(double& volume, std::span<double> concentrations, double added,
                std::span<const double> others) {
    volume += added;
    for (std::size_t species = 0; added > 0.0 && species < others.size(); ++species) {
        concentrations[species] += added / volume * (others[species] - concentrations[species]);
    }
}

}  // namespace

TankWater::TankWater(double capacity, double volume, std::span<const double> concentrations,
                     std::vector<double> tolerances)
    : capacity_(capacity), tolerances_(std::move(tolerances)) {
    insert(0, volume, concentrations);
}

double& TankWater::volume(std::size_t parcel) { return detail::entry(volumes_, parcel); }

double TankWater::volume(std::size_t parcel) const { return detail::entry(volumes_, parcel); }

std::span<double> TankWater::concentrations(std::size_t parcel) {
    static_cast<void>(volume(parcel));
    return std::span{concentrations_}.subspan(parcel * tolerances_.size(), tolerances_.size());
}

std::span<const double> TankWater::concentrations(std::size_t parcel) const {
    static_cast<void>(volume(parcel));
    return std::span{concentrations_}.subspan(parcel * tolerances_.size(), tolerances_.size());
}

void TankWater::insert(std::size_t place, double volume, std::span<const double> concentrations) {
    detail::require(
        place <= size() && concentrations.size() == tolerances_.size(),
        "a parcel needs a place among the others, and a concentration of every species");
    const std::vector<double> copy{concentrations.begin(), concentrations.end()};  // it may be ours
    const auto at = static_cast<std::ptrdiff_t>(place);
    volumes_.insert(volumes_.begin() + at, volume);
    concentrations_.insert(concentrations_.begin() + at * std::ssize(copy), copy.begin(),
                           copy.end());
}

void TankWater::add(std::size_t place, double volume, std::span<const double> concentrations) {
    const std::size_t next = std::min(place, size() - 1);
    const std::span<double> known = this->concentrations(next);
    detail::require(concentrations.size() == known.size(),
                    "a parcel needs a concentration of every species");
    bool is_alike = true;
    for (std::size_t species = 0; species < known.size(); ++species) {
        is_alike =
            is_alike && std::abs(known[species] - concentrations[species]) <= tolerances_[species];
    }
    if (is_alike || volume <= 0.0 || volumes_[next] <= 0.0 ||
        volumes_[next] + volume < least_parcel_share * capacity_) {
        blend_into(volumes_[next], known, volume, concentrations);
    } else {
        insert(place, volume, concentrations);
    }
}

void TankWater::draw(double volume, std::span<double> concentrations) {
    detail::require(concentrations.size() == tolerances_.size(),
                    "water that is drawn has a concentration of every species");
    std::ranges::copy(this->concentrations(0), concentrations.begin());
    double drawn = 0.0;
    std::size_t parcel = 0;
    for (; parcel + 1 < size() && drawn + volumes_[parcel] <= volume; ++parcel) {
        blend_into(drawn, concentrations, volumes_[parcel], this->concentrations(parcel));
    }
    volumes_[parcel] = std::max(volumes_[parcel] - (volume - drawn), 0.0);
    blend_into(drawn, concentrations, volume - drawn, this->concentrations(parcel));
    const auto gone = static_cast<std::ptrdiff_t>(parcel);
    volumes_.erase(volumes_.begin(), volumes_.begin() + gone);
    concentrations_.erase(concentrations_.begin(),
                          concentrations_.begin() + gone * std::ssize(tolerances_));
}

/// The outflow has the mean of the old and the new concentration, by the trapezoidal rule. Where it
/// flushes the zone, it has more of the new one, so that none can overshoot.
void CompleteMixing::exchange(TankWater& water, const TankExchange& flows) {
    double& volume = water.volume(0);
    const double unmixed = std::min(0.5 * flows.volume_out, volume);
    const double mixed = volume - unmixed + flows.volume_in;
    const double renewal = mixed > 0.0 ? flows.volume_in / mixed : 0.0;
    const double late_share = flows.volume_out > 0.0 ? 1.0 - unmixed / flows.volume_out : 0.5;
    const std::span<double> concentrations = water.concentrations(0);
    for (std::size_t species = 0; species < concentrations.size(); ++species) {
        const double change = renewal * (flows.inflow[species] - concentrations[species]);
        flows.outflow[species] = concentrations[species] + late_share * change;
        concentrations[species] += change;
    }
    volume = std::max(volume + flows.volume_in - flows.volume_out, 0.0);
}

void TwoCompartmentMixing::exchange(TankWater& water, const TankExchange& flows) const {
    const double room = fraction * water.capacity();
    if (water.size() == 1) {
        water.insert(1, std::max(water.volume(0) - room, 0.0), water.concentrations(0));
        water.volume(0) -= water.volume(1);
    }
    const double surplus = water.volume(0) + flows.volume_in - flows.volume_out - room;
    if (surplus >= 0.0) {
        CompleteMixing::exchange(
            water, {flows.volume_in, flows.inflow, flows.volume_out + surplus, flows.outflow});
        blend_into(water.volume(1), water.concentrations(1), surplus, flows.outflow);
        return;
    }
    const double returned = std::min(-surplus, water.volume(1));
    water.volume(1) -= returned;
    double entering = flows.volume_in;
    std::ranges::copy(flows.inflow, flows.outflow.begin());  // as scratch
    blend_into(entering, flows.outflow, returned, water.concentrations(1));
    CompleteMixing::exchange(water, {entering, flows.outflow, flows.volume_out, flows.outflow});
}

void FifoMixing::exchange(TankWater& water, const TankExchange& flows) {
    water.add(water.size(), flows.volume_in, flows.inflow);
    water.draw(flows.volume_out, flows.outflow);
}

void LifoMixing::exchange(TankWater& water, const TankExchange& flows) {
    const double passing = std::min(flows.volume_in, flows.volume_out);  // straight to the outlet
    double drawn = flows.volume_out - passing;
    water.add(0, flows.volume_in - passing, flows.inflow);
    water.draw(drawn, flows.outflow);
    blend_into(drawn, flows.outflow, passing, flows.inflow);
}

}  // namespace headrace
