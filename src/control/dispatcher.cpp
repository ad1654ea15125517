#include "headrace/control/dispatcher.hpp"

#include "headrace/core/detail/require.hpp"

namespace headrace {

void detail::check_dispatcher(const DispatcherOptions& options) {
    require(options.band.lower < options.band.upper,
            "the lower threshold must be below the upper threshold");
    require(options.refresh >= Seconds{1.0}, "the refresh time must be at least a second");
    if (options.feeder) {
        require_positive(options.feeder->max_flow, "the feeder's greatest flow");
    }
    for (const WaterSource& source : options.sources) {
        require_positive(source.mean_flow, "a source's mean flow");
    }
}

template class BasicSourceDispatcher<>;

}  // namespace headrace
