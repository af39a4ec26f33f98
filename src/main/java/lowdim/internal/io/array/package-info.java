/** Reads binary arrays: IDX, NumPy's .npy and .npz, and .fvecs, .ivecs and .bvecs files. */
package lowdim.internal.io.array;
