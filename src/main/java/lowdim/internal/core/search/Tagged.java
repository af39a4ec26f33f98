package lowdim.internal.core.search;

/** A row, or what was found for it, with the id or label that it goes by. */
public record Tagged<R>(Object tag, R row) {}
