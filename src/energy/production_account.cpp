#include "headrace/energy/production_account.hpp"

#include "headrace/core/detail/require.hpp"

namespace headrace {

ProductionAccount::ProductionAccount(std::vector<WaterSource> sources)
    : sources_(std::move(sources)), flows_(sources_.size()), volumes_(flows_) {
    for (const WaterSource& source : sources_) {
        detail::require_not_negative(source.unit_cost, "a source's unit cost");
        detail::require_not_negative(source.energy, "a source's energy per m3");
    }
}

void ProductionAccount::operator()(const Step& step) {
    const double length = timer_.lap(step).count();
    for (std::size_t source = 0; source < sources_.size(); ++source) {
        volumes_[source] +=
            length * std::exchange(flows_[source], step.state.flow(sources_[source].link));
    }
}

Production ProductionAccount::of(std::size_t source) const {
    const double volume = detail::entry(volumes_, source);
    return {volume, volume * sources_[source].unit_cost, volume * sources_[source].energy};
}

Production ProductionAccount::total() const {
    Production sum;
    for (std::size_t source = 0; source < sources_.size(); ++source) {
        const Production one = of(source);
        sum = {sum.volume + one.volume, sum.cost + one.cost, sum.energy_kwh + one.energy_kwh};
    }
    return sum;
}

}  // namespace headrace
