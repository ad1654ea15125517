#pragma once

#include <span>

#include "io/out/layout.hpp"

namespace headrace::detail::out {

/// Turns states into the periods of EPANET's binary output: four values for each node and eight
/// for each link, one quantity after another.
class Periods {
public:
    Periods(Network network, Layout layout);

    /// Lasts until the next call.
    [[nodiscard]] std::span<const float> of(const State& state);

private:
    /// What turns SI results into a link's values.
    struct LinkScale {
        std::size_t from = 0, to = 0;
        double velocity = 0.0;  // per flow
        double loss = 0.0;      // per head
        double friction = 0.0;  // per head over flow squared
    };

    void put_nodes(const State& state);
    void put_links(const State& state);
    void put_quality(const QualityData& quality);
    void put_device(const State& state, LinkId link);
    [[nodiscard]] float status_of(const State& state, LinkId link) const;
    [[nodiscard]] std::span<float> link_values(std::size_t quantity);

    Network network_;
    Layout layout_;
    std::vector<double> elevations_;  // in the file's order
    std::vector<LinkScale> scales_;
    std::vector<LinkId> devices_;  // all links but pipes
    std::vector<float> values_;
};

}  // namespace headrace::detail::out
