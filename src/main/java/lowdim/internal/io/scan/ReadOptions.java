package lowdim.internal.io.scan;

import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.codes.Quantizer;

/** What the user said about an input. Whatever is left null or empty is guessed from the file. */
public final class ReadOptions {
  private String format;
  private Map<String, String> sourceOptions = Map.of();
  private String label;
  private boolean labelRequired;
  boolean labelInEveryRow;
  List<String> features = List.of();
  List<String> keep = List.of();
  String id;
  boolean findsId;
  String prefer;
  boolean second;
  private boolean transpose;
  private boolean skipInvalid;
  private boolean whole;
  private String encoding;
  private Character separator;
  private Character quote;
  private Boolean backslashEscapes;
  private Character decimal;
  private Boolean header;
  private Integer skipLines;
  private boolean keepTotals;
  private Integer indexBase;
  private Integer numFeatures;
  private String labelsFile;
  private Integer imageWidth;
  private Integer imageHeight;
  private Boolean color;
  private Quantizer codesOf;

  /** One of lowdim's formats, or the name of any Spark data source. */
  public ReadOptions format(String name) {
    format = name;
    return this;
  }

  /** Options for a Spark data source. */
  public ReadOptions sourceOptions(Map<String, String> options) {
    sourceOptions = Map.copyOf(options);
    return this;
  }

  /** A column's name, or its position from 1. */
  public ReadOptions label(String column) {
    label = column;
    return this;
  }

  /** Refuses an input that has no label column, and counts a row with no label as invalid. */
  public ReadOptions requireLabel() {
    labelRequired = true;
    return labelInEveryRow();
  }

  /** If there is a label column, counts a row with no label as invalid. */
  public ReadOptions labelInEveryRow() {
    labelInEveryRow = true;
    return this;
  }

  /** Names, positions, ranges ({@code a..d}, {@code 2-5}) or patterns ({@code px*}). */
  public ReadOptions features(List<String> columns) {
    features = List.copyOf(columns);
    return this;
  }

  /** The columns to carry to the output beside the label, written as for {@link #features}. */
  public ReadOptions keep(List<String> columns) {
    keep = List.copyOf(columns);
    return this;
  }

  /**
   * Keeps the column that names the rows, so that it is never taken for a feature. Null stands for
   * the one called id, if there is one, and "none" for no column.
   */
  public ReadOptions id(String column) {
    id = "none".equals(column) ? null : column;
    findsId = column == null;
    return this;
  }

  /** Whether the user chose the column that names the rows. */
  public boolean namesId() {
    return id != null;
  }

  /** Likewise keeps the column that says which duplicate stays. A second input may lack it. */
  public ReadOptions prefer(String column) {
    prefer = column;
    return this;
  }

  /** Asks for all columns of each row, as nearly as they are stored as the format allows. */
  public ReadOptions whole(boolean wanted) {
    whole = wanted;
    return this;
  }

  public boolean whole() {
    return whole;
  }

  public ReadOptions skipInvalid(boolean skip) {
    skipInvalid = skip;
    return this;
  }

  public ReadOptions encoding(Charset charset) {
    encoding = charset == null ? null : charset.name();
    return this;
  }

  /** A space stands for any run of spaces and tabs. */
  public ReadOptions separator(Character value) {
    require(
        value == null
            || (value < 127 && !Character.isLetterOrDigit(value) && "\r\n".indexOf(value) < 0),
        "--separator must be one ASCII punctuation mark, tab or space.");
    separator = value;
    return this;
  }

  /** NUL stands for no quoting. */
  public ReadOptions quote(Character value) {
    require(value == null || "\"'\0".indexOf(value) >= 0, "--quote must be \", ' or none.");
    quote = value;
    return this;
  }

  /** Whether a quote inside quotes has a backslash before it, instead of being doubled. */
  public ReadOptions backslashEscapes(Boolean value) {
    backslashEscapes = value;
    return this;
  }

  public ReadOptions decimal(Character mark) {
    require(mark == null || mark == '.' || mark == ',', "--decimal must be point or comma.");
    decimal = mark;
    return this;
  }

  public ReadOptions header(Boolean present) {
    header = present;
    return this;
  }

  public ReadOptions skipLines(Integer count) {
    require(count == null || count >= 0, "--skip-lines must be 0 or more.");
    skipLines = count;
    return this;
  }

  /** Whether a row that starts with a word such as Total is data. */
  public ReadOptions keepTotals(boolean keep) {
    keepTotals = keep;
    return this;
  }

  public ReadOptions indexBase(Integer base) {
    require(base == null || base == 0 || base == 1, "--index-base must be 0 or 1.");
    indexBase = base;
    return this;
  }

  public ReadOptions numFeatures(Integer width) {
    require(
        width == null || (width >= 1 && width <= Limits.SPARSE_WIDTH),
        Phrases.format("--num-features must be from 1 to %,d.", Limits.SPARSE_WIDTH));
    numFeatures = width;
    return this;
  }

  /** Whether the columns of a matrix are its rows. */
  public ReadOptions transpose(boolean value) {
    transpose = value;
    return this;
  }

  /** Marks the options of a job's second input, which shares the flags of the first. */
  public ReadOptions second() {
    second = true;
    return this;
  }

  /** The file that holds one label for each row, or "none". */
  public ReadOptions labelsFile(String path) {
    labelsFile = path;
    return this;
  }

  public ReadOptions resize(int width, int height) {
    require(width >= 1 && height >= 1, "--resize needs a width and a height of 1 or more.");
    imageWidth = width;
    imageHeight = height;
    return this;
  }

  /** Whether images give three features for each pixel or one. */
  public ReadOptions color(Boolean value) {
    color = value;
    return this;
  }

  /** Takes a binary column of that quantizer's codes for the features, one for each byte. */
  public ReadOptions codesOf(Quantizer quantizer) {
    codesOf = quantizer;
    return this;
  }

  /** Null unless codes are read. */
  public Quantizer codesOf() {
    return codesOf;
  }

  /** Whether the user chose the features. */
  public boolean namesFeatures() {
    return !features.isEmpty();
  }

  public List<String> features() {
    return features;
  }

  /** All that the flags say of columns. */
  public Stream<String> columnsNamed() {
    return Stream.of(features, keep, Arrays.asList(label, id, prefer))
        .flatMap(List::stream)
        .filter(Objects::nonNull);
  }

  public boolean namesLabelsFile() {
    return labelsFile != null && !labelsFile.equals("none");
  }

  public boolean transposes() {
    return transpose;
  }

  private static void require(boolean condition, String message) {
    if (!condition) {
      throw new BadInputException(message);
    }
  }

  public String format() {
    return format;
  }

  public Map<String, String> sourceOptions() {
    return sourceOptions;
  }

  public String label() {
    return label;
  }

  public boolean labelRequired() {
    return labelRequired;
  }

  public boolean skipInvalid() {
    return skipInvalid;
  }

  public String encoding() {
    return encoding;
  }

  public Character separator() {
    return separator;
  }

  public Character quote() {
    return quote;
  }

  public Boolean backslashEscapes() {
    return backslashEscapes;
  }

  public Character decimal() {
    return decimal;
  }

  public Boolean header() {
    return header;
  }

  public Integer skipLines() {
    return skipLines;
  }

  public boolean keepTotals() {
    return keepTotals;
  }

  public Integer indexBase() {
    return indexBase;
  }

  public Integer numFeatures() {
    return numFeatures;
  }

  public String labelsFile() {
    return labelsFile;
  }

  public Integer imageWidth() {
    return imageWidth;
  }

  public Integer imageHeight() {
    return imageHeight;
  }

  public Boolean color() {
    return color;
  }
}
