package lowdim.internal.io.scan;

import static lowdim.internal.io.scan.FileFormat.CSV;
import static lowdim.internal.io.scan.FileFormat.IDX;
import static lowdim.internal.io.scan.FileFormat.IMAGES;
import static lowdim.internal.io.scan.FileFormat.JSONL;
import static lowdim.internal.io.scan.FileFormat.LIBSVM;
import static lowdim.internal.io.scan.FileFormat.MTX;
import static lowdim.internal.io.scan.FileFormat.NPY;
import static lowdim.internal.io.scan.FileFormat.NPZ;
import static lowdim.internal.io.scan.FileFormat.WORDS;

import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;

/**
 * A flag that says how to read an input. The command line, {@link ReadOptions} and the check that
 * no flag is ignored all follow from its one declaration here.
 *
 * @param type what the command line gives to {@code parse}: text, a number, a switch, a list or a
 *     map
 * @param formats those that it means something to, or none if it is for all
 */
public record ReadFlag<T>(
    List<String> names,
    String label,
    Class<?> type,
    Function<Object, T> parse,
    Set<FileFormat> formats,
    String help) {
  private static final List<ReadFlag<?>> ALL = new ArrayList<>();
  private static final Pattern SIZE = Pattern.compile("([1-9]\\d{0,8})(?:[xX]([1-9]\\d{0,8}))?");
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

  /** One of lowdim's formats, or the name of any Spark data source. */
  public static final ReadFlag<String> FORMAT =
      plain(
          "--format",
          "NAME",
          String.class,
          "csv, words, libsvm, mtx, json, idx, npy, npz, fvecs, images, parquet, orc or any Spark data source, such as delta. Default: by the ending or the content.");

  public static final ReadFlag<String> LABEL =
      plain(
          "--label",
          "COL",
          String.class,
          "The label's name, or its position from 1. Default: a column called label, class or target.");
  public static final ReadFlag<List<String>> FEATURES =
      plain(
          "--features",
          "COL",
          List.class,
          "Names, positions, ranges (a..d, 2-5), patterns (px*) or paths (doc.vector). Default: the vector column, or the numeric columns that are not ids.");
  public static final ReadFlag<List<String>> KEEP =
      plain(
          "--keep",
          "COL",
          List.class,
          "Columns to carry to the output, or none. Default: all that are not features.");
  public static final ReadFlag<Boolean> SKIP_INVALID =
      either(
          "--on-invalid",
          "error",
          "skip",
          "Stop at a bad row, or skip it and save it with the reason. Default: error.");
  public static final ReadFlag<String> ENCODING =
      parsed(
          "--encoding",
          "NAME",
          ReadFlag::charset,
          "Text: the encoding, such as windows-1252 or Shift_JIS, if it is not UTF-8.",
          CSV,
          WORDS,
          LIBSVM,
          MTX,
          JSONL);

  /** A space stands for any run of spaces and tabs. */
  public static final ReadFlag<Character> SEPARATOR =
      parsed(
          "--separator --delimiter",
          "CHAR",
          text -> mark(text, "[\\p{ASCII}&&[^\\p{Alnum}\r\n]]"),
          "CSV: a punctuation mark, or comma, semicolon, tab, pipe or space.",
          CSV,
          WORDS);

  public static final ReadFlag<Character> DECIMAL =
      parsed(
          "--decimal",
          "point|comma",
          text -> mark(text, "[.,]"),
          "CSV: the decimal mark, which is point or comma.",
          CSV,
          WORDS);

  /** NUL stands for no quoting. */
  public static final ReadFlag<Character> QUOTE =
      parsed("--quote", "CHAR", text -> mark(text, "[\"'\0]"), "CSV: \", ' or none.", CSV, WORDS);

  public static final ReadFlag<Boolean> BACKSLASH_ESCAPES =
      either(
          "--escape",
          "double",
          "backslash",
          "CSV: how a quote is written inside quotes, which is double or backslash.",
          CSV);
  public static final ReadFlag<Boolean> HEADER =
      plain(
          "--header",
          null,
          Boolean.class,
          "CSV: whether the first row names the columns.",
          CSV,
          WORDS);
  public static final ReadFlag<Integer> SKIP_LINES =
      number(
          "--skip-lines",
          "N",
          0,
          Integer.MAX_VALUE,
          "CSV: the number of lines above the table.",
          CSV,
          WORDS);
  public static final ReadFlag<Boolean> KEEP_TOTALS =
      plain(
          "--keep-totals",
          null,
          boolean.class,
          "CSV: a last row that starts with Total is data.",
          CSV,
          WORDS);
  public static final ReadFlag<Integer> INDEX_BASE =
      number("--index-base", "0|1", 0, 1, "LIBSVM: the first index.", LIBSVM);
  public static final ReadFlag<Integer> NUM_FEATURES =
      number("--num-features", "D", 1, Limits.SPARSE_WIDTH, "LIBSVM: the width.", LIBSVM);
  public static final ReadFlag<Boolean> TRANSPOSE =
      plain(
          "--transpose",
          null,
          boolean.class,
          "Matrix Market, .npz, .npy, IDX: the columns are the rows.",
          MTX,
          IDX,
          NPY,
          NPZ);
  public static final ReadFlag<String> LABELS_FILE =
      plain(
          "--labels-file",
          "PATH",
          String.class,
          "A text, IDX or .npy file with a label for each row of --input, or none. Default for IDX and .npy: found by name.");

  /** The width and the height. */
  public static final ReadFlag<List<Integer>> RESIZE =
      parsed(
          "--resize",
          "WxH",
          ReadFlag::size,
          "Images: scale each to a width and height such as 32x32.",
          IMAGES);

  public static final ReadFlag<Boolean> COLOR =
      either(
          "--color",
          "grey",
          "rgb",
          "Images: grey gives one feature for each pixel, and rgb three.",
          IMAGES);
  public static final ReadFlag<Map<String, String>> SOURCE_OPTIONS =
      plain(
          "--read-option",
          "KEY=VALUE",
          Map.class,
          "An option for a Spark data source, such as versionAsOf=3.");

  /** In the order of the help. */
  public static List<ReadFlag<?>> all() {
    return List.copyOf(ALL);
  }

  public String name() {
    return names.get(0);
  }

  /** Refuses what the flag does not take. */
  public T read(Object given) {
    T value = parse.apply(given);
    if (value == null) {
      throw BadInputException.of("%s cannot be '%s'. %s", name(), given, help);
    }
    return value;
  }

  /** The formats that it is for, as words. */
  public String scope() {
    return formats.isEmpty()
        ? "files"
        : (formats.size() > 1 ? "the formats " : "the format ")
            + Phrases.list(formats.stream().sorted().map(FileFormat::label).toList());
  }

  private static <T> ReadFlag<T> declare(
      String names,
      String label,
      Class<?> type,
      Function<Object, T> parse,
      String help,
      FileFormat... formats) {
    ReadFlag<T> flag =
        new ReadFlag<>(List.of(names.split(" ")), label, type, parse, Set.of(formats), help);
    ALL.add(flag);
    return flag;
  }

  @SuppressWarnings("unchecked") // The command line gives a value of the flag's type.
  private static <T> ReadFlag<T> plain(
      String names, String label, Class<?> type, String help, FileFormat... formats) {
    return declare(names, label, type, given -> (T) given, help, formats);
  }

  private static <T> ReadFlag<T> parsed(
      String names, String label, Function<String, T> parse, String help, FileFormat... formats) {
    return declare(names, label, String.class, given -> parse.apply((String) given), help, formats);
  }

  private static ReadFlag<Integer> number(
      String names, String label, int least, int most, String help, FileFormat... formats) {
    return declare(
        names,
        label,
        Integer.class,
        given -> {
          if ((Integer) given < least || (Integer) given > most) {
            throw BadInputException.of("%s must be from %d to %,d.", names, least, most);
          }
          return (Integer) given;
        },
        help,
        formats);
  }

  /** True for the second word. */
  private static ReadFlag<Boolean> either(
      String names, String first, String second, String help, FileFormat... formats) {
    Map<String, Boolean> words = Map.of(first, false, second, true);
    return parsed(
        names,
        first + "|" + second,
        text -> words.get(text.toLowerCase(Locale.ROOT).replace("gray", "grey")),
        help,
        formats);
  }

  private static Character mark(String text, String allowed) {
    String mark = Objects.toString(MARKS.get(text.toLowerCase(Locale.ROOT)), text);
    return mark.matches(allowed) ? mark.charAt(0) : null;
  }

  private static String charset(String name) {
    try {
      return Charset.forName(name).name();
    } catch (IllegalArgumentException unknown) {
      return null;
    }
  }

  private static List<Integer> size(String text) {
    Matcher size = SIZE.matcher(text);
    return size.matches()
        ? List.of(
            Integer.valueOf(size.group(1)),
            Integer.valueOf(size.group(size.group(2) == null ? 1 : 2)))
        : null;
  }
}
