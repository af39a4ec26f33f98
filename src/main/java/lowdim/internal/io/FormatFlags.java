package lowdim.internal.io;

import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.scan.FileFormat;
import lowdim.internal.io.scan.ReadOptions;

/** Tells which of the given flags mean nothing to a format, so that none is silently ignored. */
final class FormatFlags {
  private static final Set<FileFormat> DELIMITED = EnumSet.of(FileFormat.CSV, FileFormat.WORDS);

  private record Flag(String name, Function<ReadOptions, Object> value, Set<FileFormat> formats) {
    boolean isGiven(ReadOptions options) {
      return value.apply(options) != null;
    }
  }

  private static final List<Flag> FLAGS =
      List.of(
          new Flag(
              "--encoding",
              ReadOptions::encoding,
              EnumSet.of(
                  FileFormat.CSV,
                  FileFormat.WORDS,
                  FileFormat.LIBSVM,
                  FileFormat.MTX,
                  FileFormat.JSONL)),
          new Flag("--separator", ReadOptions::separator, DELIMITED),
          new Flag("--decimal", ReadOptions::decimal, DELIMITED),
          new Flag("--quote", ReadOptions::quote, DELIMITED),
          new Flag("--escape", ReadOptions::backslashEscapes, EnumSet.of(FileFormat.CSV)),
          new Flag("--header", ReadOptions::header, DELIMITED),
          new Flag("--skip-lines", ReadOptions::skipLines, DELIMITED),
          new Flag("--keep-totals", options -> options.keepTotals() ? true : null, DELIMITED),
          new Flag("--index-base", ReadOptions::indexBase, EnumSet.of(FileFormat.LIBSVM)),
          new Flag("--num-features", ReadOptions::numFeatures, EnumSet.of(FileFormat.LIBSVM)),
          new Flag(
              "--transpose",
              options -> options.transposes() ? true : null,
              EnumSet.of(FileFormat.MTX, FileFormat.IDX, FileFormat.NPY, FileFormat.NPZ)),
          new Flag("--resize", ReadOptions::imageWidth, EnumSet.of(FileFormat.IMAGES)),
          new Flag("--color", ReadOptions::color, EnumSet.of(FileFormat.IMAGES)));

  private FormatFlags() {}

  /**
   * @param format null for a table, or for one of Spark's own sources
   */
  static Set<String> unused(ReadOptions options, FileFormat format, boolean table) {
    Set<String> unused = new LinkedHashSet<>();
    FLAGS.stream()
        .filter(flag -> flag.isGiven(options) && (format == null || !flag.formats.contains(format)))
        .forEach(flag -> unused.add(flag.name));
    if (options.namesLabelsFile()) {
      unused.remove("--encoding");
    }
    if (table && options.format() != null) {
      unused.add("--format");
    }
    return unused;
  }

  /** The formats that a flag is for. */
  static String scope(String name) {
    return FLAGS.stream()
        .filter(flag -> flag.name.equals(name))
        .map(
            flag ->
                "the format"
                    + (flag.formats.size() > 1 ? "s " : " ")
                    + Phrases.list(flag.formats.stream().map(FileFormat::label).toList()))
        .findFirst()
        .orElse("files");
  }
}
