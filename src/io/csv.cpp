#include "headrace/io/csv.hpp"

#include <array>
#include <cmath>
#include <cstring>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "headrace/core/detail/index.hpp"
#include "headrace/network/detail/topology.hpp"
#include "io/background_file.hpp"
#include "io/csv_cells.hpp"

namespace headrace {
namespace {

using detail::Index;

/// Text that is copied in pieces of a fixed size, which is faster than by its length.
class PaddedText {
public:
    static constexpr std::size_t piece = 16;

    explicit PaddedText(std::string text) : size_(text.size()), text_(std::move(text)) {
        text_.append(piece, ' ');
    }

    [[nodiscard]] std::size_t room() const { return text_.size(); }
    char* put(char* out) const {
        for (std::size_t done = 0; done < size_; done += piece) {
            std::memcpy(out + done, text_.data() + done, piece);
        }
        return out + size_;
    }

private:
    std::size_t size_;
    std::string text_;
};

char* put_cell(char* out, double value) {
    *out = ',';
    return detail::put_ten_digits(out + 1, value);
}

/// NaN stands for an undetermined head.
char* put_head_cell(char* out, double value) {
    *out = ',';
    return std::isnan(value) ? out + 1 : detail::put_ten_digits(out + 1, value);
}

/// The demand, and what is requested and delivered. Most often they are one number.
char* put_demand_cells(char* out, double demand, double requested, double delivered) {
    char* const end = put_cell(out, demand);
    if (requested != demand || delivered != demand) {
        return put_cell(put_cell(end, requested), delivered);
    }
    std::array<char, detail::ten_digits_room> cell{};
    std::memcpy(cell.data(), out, cell.size());
    const std::ptrdiff_t size = end - out;
    std::memcpy(end, cell.data(), cell.size());
    std::memcpy(end + size, cell.data(), cell.size());
    return end + 2 * size;
}

PaddedText id_cell(std::string_view id) {
    std::string cell = ",";
    detail::append_csv_text(cell, id);
    return PaddedText{std::move(cell)};
}

struct NodeRow {
    NodeRow(const Network& network, NodeId id)
        : node(id), elevation(network.elevation(id)), name(id_cell(network[id].id)) {}

    NodeId node;
    double elevation;
    PaddedText name;
};

struct LinkRow {
    LinkRow(const Network& network, LinkId id)
        : link(id), from(network[id].from), to(network[id].to), name(id_cell(network[id].id)) {}

    LinkId link;
    NodeId from, to;
    PaddedText name;
};

template <class Row, class Id>
std::vector<Row> rows_for(const Network& network, const std::optional<std::vector<Id>>& chosen,
                          std::size_t all) {
    const std::size_t count = chosen ? chosen->size() : all;
    std::vector<Row> rows;
    rows.reserve(count);
    for (Index index = 0; index < count; ++index) {
        rows.emplace_back(network, chosen ? (*chosen)[index] : Id{index});
    }
    return rows;
}

}  // namespace

class CsvWriter::Tables {
public:
    Tables(const Network& network, const std::filesystem::path& directory,
           const CsvOptions& options)
        : has_local_storage_(!detail::NetworkAccess::topology(network).local_stores.empty()),
          node_rows_(rows_for<NodeRow>(network, options.nodes, network.node_count())),
          link_rows_(rows_for<LinkRow>(network, options.links, network.link_count())),
          nodes_(detail::created_folder(directory) / "nodes.csv"),
          links_(directory / "links.csv") {}

    /// Once, when the first state has shown which species there are.
    void write_headers(std::span<const SpeciesName> species) {
        if (std::exchange(has_headers_, true)) {
            return;
        }
        species_ = species.size();
        const auto columns = [&](const std::string& stem) {
            std::string names;
            for (const SpeciesName& one : species) {
                names += ',';
                detail::append_csv_text(names, species_ == 1 ? stem : stem + '_' + one.name);
            }
            return names;
        };
        nodes_.write(
            "time_s,id,head_m,pressure_m,demand_m3s,requested_m3s,delivered_m3s,emitter_m3s,leak_"
            "m3s");
        nodes_.write(has_local_storage_ ? ",local_volume_m3" + columns("local_quality") : "");
        nodes_.write(columns("quality") + '\n');
        links_.write("time_s,id,flow_m3s,status,head_loss_m" + columns("quality") + '\n');
    }

    void write(const State& state) {
        detail::require(state.species().size() == species_,
                        "a CSV writer was shown steps with different water-quality analyses");
        std::string time;
        detail::append_csv_number(time, state.time().count(), 15);
        const PaddedText time_cell{std::move(time)};
        write_nodes(state, time_cell);
        write_links(state, time_cell);
    }

    void flush() {
        nodes_.flush();
        links_.flush();
    }

    void finish() {
        write_headers({});
        nodes_.close();
        links_.close();
        nodes_.publish();
        links_.publish();
    }

private:
    [[nodiscard]] std::size_t row_room() const {
        return (10 + 2 * species_) * (1 + detail::ten_digits_room);
    }

    char* put_quality(char* out, const std::vector<double>& values, Index element) const {
        for (std::size_t species = 0; species < species_; ++species) {
            out = put_cell(out, values[element * species_ + species]);
        }
        return out;
    }

    void write_nodes(const State& state, const PaddedText& time) {
        const std::span<const double> heads = state.heads();
        const detail::QualityData& quality = detail::StateAccess::data(state).quality;
        for (const auto& [node, elevation, name] : node_rows_) {
            char* out = name.put(time.put(nodes_.reserve(time.room() + name.room() + row_room())));
            const double head = detail::entry(heads, node.index);
            out = put_head_cell(put_head_cell(out, head), head - elevation);
            out = put_demand_cells(out, state.demand(node), state.requested_demand(node),
                                   state.delivered_demand(node));
            out = put_cell(put_cell(out, state.emitter_flow(node)), state.leak_flow(node));
            if (has_local_storage_) {
                out =
                    put_quality(put_cell(out, state.local_volume(node)), quality.local, node.index);
            }
            out = put_quality(out, quality.nodes, node.index);
            *out = '\n';
            nodes_.commit(out + 1);
        }
    }

    void write_links(const State& state, const PaddedText& time) {
        const std::span<const double> heads = state.heads();
        const detail::QualityData& quality = detail::StateAccess::data(state).quality;
        for (const auto& [link, from, to, name] : link_rows_) {
            char* out = name.put(time.put(links_.reserve(time.room() + name.room() + row_room())));
            out = put_cell(out, state.flow(link));
            out = statuses_.at(static_cast<std::size_t>(state.status(link))).put(out);
            out = put_head_cell(out,
                                detail::entry(heads, from.index) - detail::entry(heads, to.index));
            out = put_quality(out, quality.links, link.index);
            *out = '\n';
            links_.commit(out + 1);
        }
    }

    bool has_local_storage_;
    bool has_headers_ = false;
    std::size_t species_ = 0;
    std::vector<NodeRow> node_rows_;
    std::vector<LinkRow> link_rows_;
    std::array<PaddedText, 3> statuses_{PaddedText{",closed"}, PaddedText{",open"},
                                        PaddedText{",active"}};
    detail::BackgroundFile nodes_;
    detail::BackgroundFile links_;
};

CsvWriter::CsvWriter(const Network& network, const std::filesystem::path& directory,
                     const CsvOptions& options)
    : tables_(std::make_unique<Tables>(network, directory, options)) {}

CsvWriter::CsvWriter(CsvWriter&& other) noexcept = default;
CsvWriter& CsvWriter::operator=(CsvWriter&& other) noexcept = default;
CsvWriter::~CsvWriter() = default;

void CsvWriter::operator()(const Step& step) {
    if (!tables_) {
        throw OutputError(Problem::file_access, "the CSV files are already finished");
    }
    tables_->write_headers(step.state.species());
    if (step.is_report_time) {
        tables_->write(step.state);
    }
}

void CsvWriter::flush() {
    if (tables_) {
        tables_->flush();
    }
}

void CsvWriter::finish() {
    if (const auto tables = std::move(tables_)) {
        tables->finish();
    }
}

}  // namespace headrace
