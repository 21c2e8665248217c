/** An error response, with the JSON body that Kafka Connect uses. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    private readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }

  response(): Response {
    return Response.json(
      { error_code: this.status, message: this.message },
      { status: this.status, headers: this.headers },
    );
  }
}

export function failRequest(status: number, message: string): never {
  throw new HttpError(status, message);
}
