#pragma once

#include <optional>
#include <span>
#include <vector>

#include "headrace/core/detail/index.hpp"
#include "headrace/network/model.hpp"

namespace headrace::detail {

/// The demand that every junction asks for, by its patterns.
class DemandTable {
public:
    DemandTable() = default;
    explicit DemandTable(const Model& model);

    /// After an edit of the junction's demands.
    void reload(const Model& model, Index node);
    /// Returns whether the demands may have changed since the last call.
    bool set_period(const Model& model, std::size_t period);

    /// By node, m³/s.
    [[nodiscard]] std::span<const double> requested() const { return requested_; }
    /// In m³/s: what inflows cancel of the other demands of their own junctions. Junctions with a
    /// number in `given` are passed over.
    [[nodiscard]] double cancelled(std::span<const double> given) const;

private:
    struct Term {
        double base = 0.0;
        Index node = 0;
        Index pattern = 0;
    };

    [[nodiscard]] static Term term(const Model& model, Index node, const Demand& demand);

    // Most junctions have one demand, which a dense array serves best.
    std::vector<double> first_base_;
    std::vector<Index> first_pattern_;
    std::vector<Term> further_;    // in node order
    std::vector<double> factors_;  // by pattern, and a last one for no pattern
    std::vector<double> requested_;
    std::optional<std::size_t> period_;
    bool is_edited_ = false;
};

}  // namespace headrace::detail
