package lowdim.internal.io;

import java.util.List;
import java.util.regex.Pattern;
import lowdim.internal.io.files.DataFile;

/** The formats that people often bring and lowdim does not read, each with a way to convert it. */
final class ForeignFormats {
  private static final String TO_NPY = ", and save the array with numpy.save";

  /**
   * @param start a pattern for the first bytes
   */
  private record Foreign(String start, String nameAndAdvice) {}

  /** The first that fits counts. */
  private static final List<Foreign> BINARY =
      List.of(
          new Foreign(
              "version https://git-lfs", "a Git LFS pointer, not the data. Run git lfs pull"),
          new Foreign("PK\3\4.*data\\.pkl", "a PyTorch file. Load it with torch.load" + TO_NPY),
          new Foreign(
              "PK\3\4|\u00d0\u00cf\u0011\u00e0",
              "a zip archive or an Excel workbook (.xlsx or .xls). Unpack the archive, or save the sheet as CSV"),
          new Foreign("\u0089HDF", "an HDF5 file. Open it with h5py" + TO_NPY),
          new Foreign(
              "\u0080[\2-\5]", "a Python pickle. If you trust it, load it in Python" + TO_NPY),
          new Foreign(".{4}\0{4}\\{\"", "a safetensors file. Load it in Python" + TO_NPY),
          new Foreign("ARROW1|FEA1|\u00ff{4}.{2}\0\0", "an Arrow file. Save it as Parquet"),
          new Foreign(
              "I[xwHBN][A-Za-z][A-Za-z2].{2}\0\0",
              "a faiss index. Call its reconstruct_n" + TO_NPY),
          new Foreign(
              "\\d+ \\d+\n[^ \n]+ .{0,64}[\0-\10\16-\31]",
              "binary word2vec. Load it with gensim, and save it with binary=False"));

  /** These hold a table among other text, which would be read with wrong names or rows. */
  private static final List<Foreign> TEXT =
      List.of(
          new Foreign(
              "(?i)(\\s|%[^\n\r]*+)*+@relation\\s", "Weka's ARFF. Convert it with Weka's CSVSaver"),
          new Foreign(
              "\\s*+!Series_",
              "a GEO series matrix. Load it with pandas.read_csv(path, sep='\\t', comment='!', index_col=0), and save it as CSV"),
          new Foreign(
              "(\\s|--[^\n\r]*+|\\\\restrict \\w++|/\\*.*?\\*/;?)*+(SET \\w++ ?=|COPY \\S++ .*FROM stdin|INSERT INTO |(CREATE|DROP) TABLE |PRAGMA |BEGIN[ ;])",
              "an SQL dump. Restore it, and export the table as CSV"),
          new Foreign(
              "(?i)\\s*+<(\\?xml |!doctype |html[ >])",
              "XML or HTML. If a download failed, repeat it"));

  private ForeignFormats() {}

  /** The start is the first bytes, as characters. */
  static void refuseBinary(DataFile file, String start) {
    refuse(BINARY, file, start);
  }

  static void refuseText(DataFile file, String start) {
    refuse(TEXT, file, start);
  }

  private static void refuse(List<Foreign> formats, DataFile file, String start) {
    for (Foreign format : formats) {
      if (Pattern.compile(format.start, Pattern.DOTALL).matcher(start).lookingAt()) {
        throw file.refusal("is %s.", format.nameAndAdvice);
      }
    }
  }
}
