/** Reads IDX and .npy files. */
package lowdim.internal.io.array;
