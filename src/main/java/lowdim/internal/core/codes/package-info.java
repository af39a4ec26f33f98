/** Rows as codes of a few bits for each coordinate: their layout, and how they are made. */
package lowdim.internal.core.codes;
