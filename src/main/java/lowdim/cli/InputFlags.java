package lowdim.cli;

import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import lowdim.internal.BadInputException;
import lowdim.internal.io.scan.ReadOptions;
import picocli.CommandLine.Option;

/** The flags that say how to read an input. Each one overrides a guess. */
final class InputFlags {
  private static final Pattern SIZE = Pattern.compile("(\\d{1,9})(?:[xX](\\d{1,9}))?");
  private static final Map<String, Character> MARKS =
      Map.of(
          "comma",
          ',',
          "semicolon",
          ';',
          "tab",
          '\t',
          "\\t",
          '\t',
          "space",
          ' ',
          "pipe",
          '|',
          "point",
          '.',
          "none",
          '\0');

  @Option(
      names = "--format",
      paramLabel = "NAME",
      description =
          "csv, words, libsvm, mtx, json, idx, npy, npz, fvecs, images, parquet, orc or any Spark data source, such as"
              + " delta. Default: by the content.")
  private String format;

  @Option(
      names = "--label",
      paramLabel = "COL",
      description =
          "The label's name, or its position from 1. Default: a column called label, class or"
              + " target.")
  private String label;

  @Option(
      names = "--features",
      split = ",",
      paramLabel = "COL",
      description =
          "Names, positions, ranges (a..d, 2-5), patterns (px*) or paths (doc.vector). Default: the vector column, or"
              + " the numeric columns that are not ids.")
  private List<String> features = new ArrayList<>();

  @Option(
      names = "--keep",
      split = ",",
      paramLabel = "COL",
      description = "Columns to carry to the output. Default: all that are not features.")
  private List<String> keep = new ArrayList<>();

  @Option(
      names = "--on-invalid",
      paramLabel = "error|skip",
      description = "Stop at a bad row (the default), or skip it and save it with the reason.")
  private String onInvalid = "error";

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description = "Text: the encoding, such as windows-1250 or Shift_JIS.")
  private String encoding;

  @Option(
      names = {"--separator", "--delimiter"},
      paramLabel = "CHAR",
      description = "CSV: a character, or comma, semicolon, tab, pipe or space.")
  private String separator;

  @Option(names = "--decimal", paramLabel = "point|comma", description = "CSV: the decimal mark.")
  private String decimal;

  @Option(names = "--quote", paramLabel = "CHAR", description = "CSV: \", ' or none.")
  private String quote;

  @Option(
      names = "--escape",
      paramLabel = "double|backslash",
      description = "CSV: how a quote is written inside quotes.")
  private String escape;

  @Option(
      names = "--header",
      negatable = true,
      description = "CSV: whether the first row names the columns.")
  private Boolean header;

  @Option(
      names = "--skip-lines",
      paramLabel = "N",
      description = "CSV: the number of lines above the table.")
  private Integer skipLines;

  @Option(names = "--keep-totals", description = "CSV: a row that starts with Total is data.")
  private boolean keepTotals;

  @Option(names = "--index-base", paramLabel = "0|1", description = "LIBSVM: the first index.")
  private Integer indexBase;

  @Option(names = "--num-features", paramLabel = "D", description = "LIBSVM: the width.")
  private Integer numFeatures;

  @Option(
      names = "--transpose",
      description = "Matrix Market, .npz, .npy, IDX: the columns are the rows.")
  private boolean transpose;

  @Option(
      names = "--labels-file",
      paramLabel = "PATH",
      description =
          "A text, IDX or .npy file with a label for each row of --input, or none. Default for IDX and .npy: found by name.")
  private String labelsFile;

  @Option(
      names = {"--test-labels-file", "--queries-labels-file"},
      paramLabel = "PATH",
      description = "The same for --test or --queries.")
  private String secondLabelsFile;

  @Option(
      names = "--resize",
      paramLabel = "WxH",
      description = "Images: scale each to this width and height.")
  private String resize;

  @Option(
      names = "--color",
      paramLabel = "grey|rgb",
      description = "Images: one feature for each pixel, or three.")
  private String color;

  @Option(
      names = "--read-option",
      paramLabel = "KEY=VALUE",
      description = "An option for a Spark data source, such as versionAsOf=3.")
  private Map<String, String> sourceOptions = new LinkedHashMap<>();

  /** Fresh options for --input, which the caller may add to. */
  ReadOptions options(boolean hasSecondInput) {
    if (secondLabelsFile != null && !hasSecondInput) {
      throw new BadInputException(
          "--test-labels-file and --queries-labels-file go with --test or --queries. For the labels of --input, use --labels-file.");
    }
    ReadOptions options =
        new ReadOptions()
            .format(format)
            .sourceOptions(sourceOptions)
            .label(label)
            .features(features)
            .keep(keep)
            .skipInvalid(either("--on-invalid", onInvalid, "error", "skip"))
            .encoding(charset())
            .separator(mark("--separator", separator))
            .decimal(mark("--decimal", decimal))
            .quote(mark("--quote", quote))
            .backslashEscapes(either("--escape", escape, "double", "backslash"))
            .header(header)
            .skipLines(skipLines)
            .keepTotals(keepTotals)
            .indexBase(indexBase)
            .numFeatures(numFeatures)
            .labelsFile(labelsFile)
            .transpose(transpose)
            .color(either("--color", "gray".equals(color) ? "grey" : color, "grey", "rgb"));
    if (resize != null) {
      Matcher size = SIZE.matcher(resize);
      if (!size.matches()) {
        throw BadInputException.of("--resize takes a size such as 32x32, not '%s'.", resize);
      }
      int width = Integer.parseInt(size.group(1));
      options.resize(width, size.group(2) == null ? width : Integer.parseInt(size.group(2)));
    }
    return options;
  }

  /** The same for --test or --queries, whose labels are in a file of their own. */
  ReadOptions secondOptions() {
    return options(true).labelsFile(secondLabelsFile).second();
  }

  /** For stored codes beside queries, which the flags about formats and columns then describe. */
  ReadOptions optionsForCodes() {
    if (options(true).namesLabelsFile()) {
      throw new BadInputException(
          "--labels-file does not apply to stored codes beside --queries. For the queries' labels, use --queries-labels-file.");
    }
    return new ReadOptions().skipInvalid(options(true).skipInvalid()).labelsFile("none");
  }

  private Charset charset() {
    try {
      return encoding == null ? null : Charset.forName(encoding);
    } catch (IllegalArgumentException e) {
      throw new BadInputException(
          "--encoding '" + encoding + "' is unknown. Use a name such as UTF-8 or windows-1252.", e);
    }
  }

  private static Character mark(String flag, String value) {
    if (value == null) {
      return null;
    }
    Character named = MARKS.get(value.toLowerCase(Locale.ROOT));
    if (named == null && value.length() != 1) {
      throw BadInputException.of("%s takes one character or its name, not '%s'.", flag, value);
    }
    return named != null ? named : Character.valueOf(value.charAt(0));
  }

  /** Whether the value is the second word, or null if the flag was not given. */
  private static Boolean either(String flag, String value, String first, String second) {
    if (value == null) {
      return null;
    }
    if (!value.equalsIgnoreCase(first) && !value.equalsIgnoreCase(second)) {
      throw BadInputException.of("%s takes %s or %s, not '%s'.", flag, first, second, value);
    }
    return value.equalsIgnoreCase(second);
  }
}
