#include "headrace/benchmark/variants.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <chrono>

#include "headrace/core/detail/require.hpp"

namespace headrace {
namespace {

std::vector<std::filesystem::path> input_files(const std::filesystem::path& path) {
    std::error_code error;
    if (!std::filesystem::is_directory(path, error)) {
        return {path};
    }
    std::vector<std::filesystem::path> files;
    for (const auto& entry : std::filesystem::directory_iterator{path, error}) {
        const auto lower = [](unsigned char letter) { return std::tolower(letter); };
        if (std::ranges::equal(entry.path().extension().string(), std::string_view{".inp"}, {},
                               lower)) {
            files.push_back(entry.path());
        }
    }
    if (files.empty()) {
        throw InputError({{.problem = Problem::file_access,
                           .message = error ? "cannot be read: " + error.message()
                                            : "the folder has no .inp file",
                           .file = path.string()}});
    }
    std::ranges::sort(files);
    return files;
}

/// Lowers `best` to the time that `work` takes, or sets it if it is zero.
template <class Work>
auto timed(Seconds& best, const Work& work) {
    const auto start = std::chrono::steady_clock::now();
    auto result = work();
    const Seconds time = std::chrono::steady_clock::now() - start;
    best = best == Seconds{} ? time : std::min(best, time);
    return result;
}

void run_variant(const Network& network, SimulationOptions variant,
                 const ComparisonOptions& options, VariantResult& result) {
    const auto note_residuals = [&](const Step& step) {
        if (step.report.converged()) {
            result.flow_error = std::max(result.flow_error, step.report.flow_error);
            result.head_residual = std::max(result.head_residual, step.report.head_residual);
            result.mass_residual = std::max(result.mass_residual, step.report.mass_residual);
        }
    };
    try {
        if (options.adapt) {
            options.adapt(network, variant);
        }
        result.summary = timed(result.solve_time, [&] {
            return ExtendedPeriod{network, variant}.run(note_residuals);
        });
    } catch (const Error& error) {
        result.errors = error.diagnostics();
    }
}

std::vector<VariantResult> compare_on(const std::filesystem::path& file,
                                      std::span<const SolverVariant> variants,
                                      const ComparisonOptions& options) {
    std::vector<VariantResult> results;
    for (const SolverVariant& variant : variants) {
        results.push_back({file.filename().string(), variant.name});
    }
    try {
        Seconds read_time{};
        for (int round = 0; round < options.repeat; ++round) {
            const Network network = timed(read_time, [&] { return read_inp(file, options.read); });
            for (std::size_t index = 0; index < variants.size(); ++index) {
                results[index].read_time = read_time;
                run_variant(network, variants[index].options, options, results[index]);
            }
        }
    } catch (const InputError& error) {
        for (VariantResult& result : results) {
            result.errors = error.diagnostics();
        }
    }
    return results;
}

std::vector<VariantResult> totals_of(std::span<const VariantResult> results) {
    std::vector<VariantResult> totals;
    for (const VariantResult& result : results) {
        auto total = std::ranges::find(totals, result.variant, &VariantResult::variant);
        if (total == totals.end()) {
            total = totals.insert(total, {"total", result.variant});
        }
        total->solve_time += result.solve_time;
        total->summary.steps += result.summary.steps;
        total->summary.iterations += result.summary.iterations;
        total->summary.failed_steps += result.summary.failed_steps;
        for (const auto residual : {&VariantResult::flow_error, &VariantResult::head_residual,
                                    &VariantResult::mass_residual}) {
            (*total).*residual = std::max((*total).*residual, result.*residual);
        }
    }
    return totals;
}

}  // namespace

std::vector<VariantResult> compare_variants(const std::filesystem::path& path,
                                            std::span<const SolverVariant> variants,
                                            const ComparisonOptions& options) {
    detail::require(options.repeat >= 1, "a comparison needs at least one round");
    std::vector<VariantResult> results;
    for (const std::filesystem::path& file : input_files(path)) {
        for (VariantResult& result : compare_on(file, variants, options)) {
            if (options.on_result) {
                options.on_result(result);
            }
            results.push_back(std::move(result));
        }
    }
    return results;
}

std::string format_table(std::span<const VariantResult> results) {
    std::size_t name_width = 7;
    std::size_t variant_width = 7;
    for (const VariantResult& result : results) {
        name_width = std::max(name_width, result.network.size());
        variant_width = std::max(variant_width, result.variant.size());
    }
    std::string table = fmt::format(
        "{:<{}}  {:<{}}   solve_ms   steps  iterations  failed  flow_error   head_m  mass_m3s\n",
        "network", name_width, "variant", variant_width);
    const auto add_row = [&](const VariantResult& row) {
        table +=
            fmt::format("{:<{}}  {:<{}}  ", row.network, name_width, row.variant, variant_width);
        table += row.errors.empty()
                     ? fmt::format("{:9.2f}{:8}{:12}{:8}{:12.1e}{:9.1e}{:10.1e}\n",
                                   1000.0 * row.solve_time.count(), row.summary.steps,
                                   row.summary.iterations, row.summary.failed_steps, row.flow_error,
                                   row.head_residual, row.mass_residual)
                     : "not run: " + row.errors.front().message + "\n";
    };
    std::ranges::for_each(results, add_row);
    std::ranges::for_each(totals_of(results), add_row);
    return table;
}

}  // namespace headrace
