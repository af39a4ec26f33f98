package lowdim.internal.io.sparse;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.text.LineCounts;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.Tokens;

/**
 * Plans the reading of Matrix Market files: a banner, a line of counts, and an entry on each line.
 */
public final class MatrixMarket {
  private static final char COMMENT = '%';
  private static final Pattern BANNER =
      Pattern.compile(
          "(?i)\\s*+%%?MatrixMarket\\s++matrix\\s++(coordinate|array)\\s++(real|double|(?:unsigned-)?integer|pattern)\\s++(general|symmetric|skew-symmetric)\\s*+");

  private MatrixMarket() {}

  /**
   * @param dense whether the lines are bare values, column by column
   * @param pattern whether the entries have no values, and count as 1
   * @param mirror the factor of an entry's mirror image, or 0 if it has none
   */
  record Header(
      boolean dense,
      boolean pattern,
      int mirror,
      long rows,
      long columns,
      long entries,
      long dataOffset)
      implements Serializable {}

  public static Scan plan(Request request, List<DataFile> files) throws IOException {
    Map<DataFile, Header> headers = new LinkedHashMap<>();
    for (DataFile file : files) {
      headers.put(file, header(request, file));
    }
    Map<Split, Long> counts = LineCounts.of(request, Lines.partitions(request, files), COMMENT);
    String encoding = request.options().get(ReadFlag.ENCODING);
    boolean skip = request.options().skipInvalid();
    List<EntryMatrix> matrices = new ArrayList<>();
    headers.forEach(
        (file, header) -> {
          LineCounts.require(counts, file, header.entries, "entries");
          List<EntryMatrix.Stretch> stretches = new ArrayList<>();
          long lines = 0;
          for (Split split :
              counts.keySet().stream().filter(split -> split.file.equals(file)).toList()) {
            long before = Math.max(0, lines - 1);
            stretches.add(
                storage ->
                    new MarketEntries(new Lines(storage, split, encoding), header, before, skip));
            lines += counts.get(split);
          }
          EntryMatrix.Kind kind =
              header.dense
                  ? EntryMatrix.Kind.DENSE
                  : header.mirror == 0 ? EntryMatrix.Kind.SUMMED : EntryMatrix.Kind.DISTINCT;
          matrices.add(
              new EntryMatrix(file, header.rows, header.columns, header.entries, kind, stretches));
        });
    return ShuffledRows.plan(request, "Matrix Market", matrices, false);
  }

  private static Header header(Request request, DataFile file) throws IOException {
    try (Lines lines =
        new Lines(request.storage(), Split.whole(file), request.options().get(ReadFlag.ENCODING))) {
      String first = lines.next(LineCounts.NO_COMMENTS) ? lines.text() : "";
      Matcher banner = BANNER.matcher(first.toLowerCase(Locale.ROOT));
      if (!banner.matches()) {
        throw file.refusal(
            "starts with %s, and not as a Matrix Market file of real numbers does. Save a real matrix with scipy.io.mmwrite, or for a plain table pass --format csv.",
            Phrases.quoted(first));
      }
      boolean dense = banner.group(1).equals("array");
      int mirror = Map.of("general", 0, "symmetric", 1).getOrDefault(banner.group(3), -1);
      long[] counts = lines.next(COMMENT) ? new Tokens().counts(lines) : new long[0];
      if (counts.length != (dense ? 2 : 3) || (mirror != 0 && counts[0] != counts[1])) {
        throw lines.refusal(
            Phrases.format(
                "it should give the numbers of rows and columns%s%s. Correct it, or save the file again.",
                dense ? "" : " and entries", mirror == 0 ? "" : ", for a square matrix"));
      }
      boolean transposed = request.options().transposes();
      EntryMatrix.requireWithinLimits(
          file, counts[0], counts[1], dense ? Integer.MAX_VALUE : counts[2], transposed);
      long entries =
          !dense
              ? counts[2]
              : mirror == 0 ? counts[0] * counts[1] : counts[0] * (counts[0] + mirror) / 2;
      return new Header(
          dense,
          !dense && banner.group(2).equals("pattern"),
          mirror,
          counts[0],
          counts[1],
          entries,
          lines.nextOffset());
    } catch (IOException e) {
      throw file.unreadable(e);
    }
  }
}
