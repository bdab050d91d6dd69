// `lanework/signal`: Fourier transforms, convolutions and image filters.
export {};
