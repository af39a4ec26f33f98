package lowdim.internal.io.files;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.net.URI;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.ml.storage.FileSystems;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IOUtils;

/** One file of an input, whose content is read through whatever compression it has. */
public final class DataFile implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final Pattern IMAGE_EXTENSION =
      Pattern.compile("png|jpe?g|jfif|bmp|gif|tiff?|webp|heic|avif|p[gp]m");
  private static final Pattern COMPRESSED_NAME =
      Pattern.compile("\\.(gz|bz2|xz|zst|snappy|lz4|deflate)$");
  private static final Pattern NOTE_NAME =
      Pattern.compile(
          "(?i)(readme|licen[cs]e|notes?)(\\..*)?|thumbs\\.db|desktop\\.ini|~\\$.*|.*\\.(md|pdf|html|docx|crc|names|py|ipynb|ya?ml|toml|cff|bib|sh|rst)|citation|changelog(\\..*)?|(dataset_(infos?|dict)|state|croissant|config)\\.json");

  private final String location;
  private final long length;

  private final Map<String, String> folderValues;

  /** Null unless it is a file inside the archive at the location. */
  private final ZipMember member;

  public DataFile(String location, long length) {
    this(location, length, new HashMap<>());
  }

  DataFile(String location, long length, Map<String, String> folderValues) {
    this(location, length, folderValues, null);
  }

  private DataFile(
      String location, long length, Map<String, String> folderValues, ZipMember member) {
    this.member = member;
    this.folderValues = folderValues;
    this.location = location;
    this.length = length;
  }

  /** A file that Spark names by its URI. Its length is unknown, so it is read from its start. */
  public static DataFile ofUri(String uri) {
    return new DataFile(new Path(URI.create(uri)).toString(), 0);
  }

  /**
   * The files inside this zip archive, by name, if its directory has no more than that many bytes.
   */
  public Map<String, DataFile> members(Storage storage, int directoryBytes) {
    try (FSDataInputStream stored = openStored(storage)) {
      Map<String, DataFile> members = new LinkedHashMap<>();
      for (ZipMember inside : ZipMember.of(this, stored, directoryBytes)) {
        members.put(inside.name, new DataFile(location, inside.size, folderValues, inside));
      }
      return members;
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  /** The same file, whose rows get these values in place of those of its folders. */
  public DataFile withValues(Map<String, String> values) {
    return new DataFile(location, length, values, member);
  }

  public String location() {
    return location;
  }

  /** The size as stored, or inside an archive once unpacked. */
  public long length() {
    return length;
  }

  /** What the names of the folders around it say of its rows. A value may be null. */
  public Map<String, String> folderValues() {
    return folderValues;
  }

  public Path path() {
    return new Path(location);
  }

  public boolean hasImageName() {
    return IMAGE_EXTENSION.matcher(extension()).matches();
  }

  /** Whether it is named like a README or another file that accompanies data. */
  public boolean hasNoteName() {
    return NOTE_NAME.matcher(path().getName()).matches();
  }

  public boolean hasCompressedName() {
    return COMPRESSED_NAME.matcher(path().getName()).find();
  }

  /** In lower case, without a dot, and ignoring a last one that names a compression. */
  public String extension() {
    String name =
        COMPRESSED_NAME.matcher(path().getName().toLowerCase(Locale.ROOT)).replaceFirst("");
    return name.contains(".") ? name.substring(name.lastIndexOf('.') + 1) : "";
  }

  /** Whether {@link #length} is that of the content. */
  public boolean knowsLength(Storage storage) throws IOException {
    return member != null || !isCompressed(storage);
  }

  public boolean isCompressed(Storage storage) throws IOException {
    if (member != null) {
      return member.deflated;
    }
    try (FSDataInputStream stored = openStored(storage)) {
      Optional<InputStream> content = Compression.expand(stored, path(), storage);
      content.ifPresent(IOUtils::closeStream);
      return content.isPresent();
    }
  }

  /** The content from an offset on. Getting there takes time only if the file is compressed. */
  public InputStream open(Storage storage, long offset) throws IOException {
    FSDataInputStream stored = openStored(storage);
    try {
      if (member != null) {
        return member.open(stored, offset);
      }
      Optional<InputStream> content = Compression.expand(stored, path(), storage);
      if (content.isEmpty()) {
        stored.seek(Math.min(offset, length));
        return stored;
      }
      content.get().skipNBytes(offset);
      return content.get();
    } catch (IOException e) {
      stored.close();
      throw e;
    }
  }

  public byte[] head(Storage storage, int bytes) {
    try (InputStream content = open(storage, 0)) {
      return content.readNBytes(bytes);
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  public BadInputException unreadable(IOException cause) {
    if (FileSystems.isDenial(cause)) {
      return FileSystems.unreachable(toString(), cause);
    }
    return new BadInputException(
        Phrases.format(
            "%s cannot be read (%s). %s",
            this,
            cause.getMessage() == null ? "it ends too early" : cause.getMessage(),
            cause instanceof EOFException
                ? "It is truncated, so copy or download it again."
                : "Check it with the program that wrote it, or save it again."),
        cause);
  }

  public BadInputException refusal(String format, Object... arguments) {
    return new BadInputException(this + " " + Phrases.format(format, arguments));
  }

  private FSDataInputStream openStored(Storage storage) throws IOException {
    return storage.fileSystem(path()).open(path());
  }

  @Override
  public String toString() {
    return Storage.shown(path())
        + (member == null ? "" : " (" + Phrases.printable(member.name) + ")");
  }
}
