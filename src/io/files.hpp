#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>

namespace headrace::detail {

/// Throws an InputError that says why the file cannot be read.
[[nodiscard]] std::string read_file(const std::filesystem::path& path);

/// Makes the folder if need be, and returns it. Throws an OutputError if that fails.
std::filesystem::path created_folder(std::filesystem::path folder);

/// The whole file or, with an OutputError, none of it. Makes its folder if need be.
void write_file(const std::filesystem::path& path, std::string_view text);

/// A file that gets its name only once it is complete. Until then it is `NAME.partial`.
/// Failures throw an OutputError, and remove the partial file.
class OutputFile {
public:
    explicit OutputFile(std::filesystem::path path);

    void write(std::string_view text);
    /// Replaces bytes that were written before; only close() may follow.
    void overwrite(std::size_t place, std::string_view text);
    void flush();
    void close();
    /// After close().
    void publish();

private:
    [[noreturn]] void fail(std::error_code cause);

    std::filesystem::path path_;
    std::filesystem::path partial_;
    std::ofstream stream_;
};

}  // namespace headrace::detail
