AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: Mailproof, email verification for your own AWS account

# docs/deploying.md describes this stack. Resources are named by CloudFormation or after the stack,
# so that several stacks fit in one account. tests/journeys/deployment holds this file to the code.

Parameters:
  # Mail
  SenderAddress:
    Type: String
    Description: The address that mail comes from. Your mail provider must have verified it or its domain.
    AllowedPattern: '^[A-Za-z0-9_+-]+(\.[A-Za-z0-9_+-]+)*@[a-z0-9-]+(\.[a-z0-9-]+)+$'
    ConstraintDescription: must be a bare address with its domain in lower case, such as no-reply@example.com
  SenderName:
    Type: String
    Description: The name shown beside the sender's address.
    Default: ""
    AllowedPattern: '^[^<>"]{0,100}$'
    ConstraintDescription: must have at most 100 characters, and no quotes or angle brackets
  OtherSenders:
    Type: String
    Description: The apps' own sender addresses, separated by commas. *@example.com allows a whole domain. SES only.
    Default: ""
    AllowedPattern: '^([^\s,@]+@[a-z0-9-]+(\.[a-z0-9-]+)+(,[^\s,@]+@[a-z0-9-]+(\.[a-z0-9-]+)+)*)?$'
    ConstraintDescription: must be addresses separated by commas, with no spaces
  EmailProvider:
    Type: String
    Description: Who sends the mail.
    Default: aws_ses
    AllowedValues: [aws_ses, smtp, sendgrid]
  SesRegion:
    Type: String
    Description: Another region for SES to send from. Its bounces and complaints do not come back to the stack.
    Default: ""
    AllowedPattern: '^([a-z]+(-[a-z]+)+-\d+)?$'
    ConstraintDescription: must be empty, or a region such as eu-west-1
  SmtpHost:
    Type: String
    Description: The SMTP server's name.
    Default: ""
    AllowedPattern: '^[A-Za-z0-9.-]*$'
    ConstraintDescription: must be a host name, with no scheme or port
  SmtpPort:
    Type: Number
    Description: The SMTP server's port. Implicit TLS usually needs 465. Lambda cannot reach port 25.
    Default: 587
    MinValue: 1
    MaxValue: 65535
  SmtpSecurity:
    Type: String
    Description: Left empty, it is tls on ports 465 and 2465, and starttls on any other.
    Default: ""
    AllowedValues: ["", starttls, tls, none]
  SmtpUsername:
    Type: String
    Description: Left empty, the mailer does not log in to the SMTP server.
    Default: ""
    AllowedPattern: '^\S*$'
    ConstraintDescription: must have no spaces
  SmtpPasswordArn:
    Type: String
    Description: The Secrets Manager secret whose whole value is the SMTP password.
    Default: ""
    AllowedPattern: '^(arn:aws[a-z-]*:secretsmanager:[a-z0-9-]+:\d{12}:secret:\S+-[A-Za-z0-9]{6})?$'
    ConstraintDescription: must be empty, or a secret's full ARN with its six-character suffix
  SendGridApiKeyArn:
    Type: String
    Description: The Secrets Manager secret whose whole value is the SendGrid API key.
    Default: ""
    AllowedPattern: '^(arn:aws[a-z-]*:secretsmanager:[a-z0-9-]+:\d{12}:secret:\S+-[A-Za-z0-9]{6})?$'
    ConstraintDescription: must be empty, or a secret's full ARN with its six-character suffix
  SendRate:
    Type: Number
    Description: Mails a second. Keep it within your provider's quota, which is 1 in the SES sandbox.
    Default: 14
    MinValue: 1
    MaxValue: 100000
  DailyCap:
    Type: Number
    Description: Mails a UTC day. Keep it within your provider's quota, which is 200 in the SES sandbox.
    Default: 50000
    MinValue: 1
    MaxValue: 1000000000
  Brake:
    Type: String
    Description: Whether a source of mail is slowed when its bounces or complaints put the sender's account at risk.
    Default: "true"
    AllowedValues: ["true", "false"]
  SesAutoValidation:
    Type: String
    Description: How sure SES must be of an address before it mails it. SES charges for the check. Not with SesRegion.
    Default: "off"
    AllowedValues: ["off", MANAGED, MEDIUM, HIGH]

  # Accounts
  Apis:
    Type: String
    Description: The APIs to open, separated by commas, out of verifications, twilio, link, code, onboarding, form and admin. Left empty, all.
    Default: ""
    AllowedPattern: '^((verifications|twilio|link|code|onboarding|form|admin)(, ?|$))*$'
    ConstraintDescription: must be a list out of verifications, twilio, link, code, onboarding, form and admin
  LinkOrigins:
    Type: String
    Description: Your front ends' origins, separated by commas. Links may point there, and their pages may call the API.
    Default: ""
    AllowedPattern: '^((https://[A-Za-z0-9.-]+|http://localhost)(:\d{1,5})?(, ?(https://[A-Za-z0-9.-]+|http://localhost)(:\d{1,5})?)*)?$'
    ConstraintDescription: must be origins such as https://app.example.com, with no path
  LoginPolicy:
    Type: String
    Description: What signing in does for an account whose address is not verified.
    Default: block
    AllowedValues: [block, restrict, allow]
  CodeLogin:
    Type: String
    Description: Who can sign in with a mailed code. With open, the code also makes the account.
    Default: "off"
    AllowedValues: ["off", existing, open]
  HideAccounts:
    Type: String
    Description: Whether public replies hide that an address has an account. Needs the block policy.
    Default: "false"
    AllowedValues: ["true", "false"]
  PasswordPolicy:
    Type: String
    Description: classes asks for a mix of character classes; length asks only for 15 characters.
    Default: classes
    AllowedValues: [classes, length]
  LinkLifetimeSeconds:
    Type: Number
    Description: How long a verification link works.
    Default: 86400
    MinValue: 60
    MaxValue: 604800
  CodeLifetimeSeconds:
    Type: Number
    Description: How long a six-digit code works.
    Default: 600
    MinValue: 60
    MaxValue: 3600
  PurgeAfterDays:
    Type: Number
    Description: When an account that never verified or signed in is deleted. 0 keeps it.
    Default: 30
    MinValue: 0
    MaxValue: 3650
  AuditDays:
    Type: Number
    Description: How long audit events are kept.
    Default: 90
    MinValue: 1
    MaxValue: 3650

  # Abuse
  AllowedDomains:
    Type: String
    Description: Domains to accept although they are on the list of throwaway domains, separated by commas.
    Default: ""
    AllowedPattern: '^([a-z0-9-]+(\.[a-z0-9-]+)+(, ?[a-z0-9-]+(\.[a-z0-9-]+)+)*)?$'
    ConstraintDescription: must be domains in lower case, separated by commas
  BlockedDomains:
    Type: String
    Description: Further domains to refuse, separated by commas.
    Default: ""
    AllowedPattern: '^([a-z0-9-]+(\.[a-z0-9-]+)+(, ?[a-z0-9-]+(\.[a-z0-9-]+)+)*)?$'
    ConstraintDescription: must be domains in lower case, separated by commas
  SignUpsPerIp:
    Type: Number
    Description: Sign-ups from one IP address in 15 minutes.
    Default: 5
    MinValue: 1
    MaxValue: 1000000000
  ResendsPerIp:
    Type: Number
    Description: Resends from one IP address in 15 minutes.
    Default: 5
    MinValue: 1
    MaxValue: 1000000000
  TurnstileSecretArn:
    Type: String
    Description: The Secrets Manager secret whose whole value is a Cloudflare Turnstile secret key. Left empty, Turnstile is off.
    Default: ""
    AllowedPattern: '^(arn:aws[a-z-]*:secretsmanager:[a-z0-9-]+:\d{12}:secret:\S+-[A-Za-z0-9]{6})?$'
    ConstraintDescription: must be empty, or a secret's full ARN with its six-character suffix
  ProxySecretArn:
    Type: String
    Description: The Secrets Manager secret that a CDN in front sends with each request. Name its IP header in Settings too.
    Default: ""
    AllowedPattern: '^(arn:aws[a-z-]*:secretsmanager:[a-z0-9-]+:\d{12}:secret:\S+-[A-Za-z0-9]{6})?$'
    ConstraintDescription: must be empty, or a secret's full ARN with its six-character suffix
  ThrottleRate:
    Type: Number
    Description: Requests a second that the gateway lets through to each route.
    Default: 100
    MinValue: 1
    MaxValue: 100000
  ThrottleBurst:
    Type: Number
    Description: Requests at once that the gateway lets through to each route.
    Default: 200
    MinValue: 1
    MaxValue: 100000

  # Custom domain
  DomainName:
    Type: String
    Description: The service's own host name, such as id.example.com. Left empty, it is the gateway's.
    Default: ""
    AllowedPattern: '^([a-z0-9-]+(\.[a-z0-9-]+)+)?$'
    ConstraintDescription: must be empty, or a host name in lower case
  CertificateArn:
    Type: String
    Description: An ACM certificate for DomainName, in this region.
    Default: ""
    AllowedPattern: '^(arn:aws[a-z-]*:acm:[a-z0-9-]+:\d{12}:certificate/[0-9a-f-]+)?$'
    ConstraintDescription: must be empty, or an ACM certificate's ARN
  HostedZoneId:
    Type: String
    Description: The Route 53 zone in which to make the record for DomainName. Left empty, you make the record.
    Default: ""
    AllowedPattern: '^(Z[A-Z0-9]+)?$'
    ConstraintDescription: must be empty, or a hosted zone's id

  # Lambda
  Architecture:
    Type: String
    Description: Give sam build the same value. arm64 has not been tried.
    Default: x86_64
    AllowedValues: [x86_64, arm64]
  HashingMemory:
    Type: Number
    Description: Megabytes for the functions that hash passwords. 1769 is a whole CPU; some new accounts allow only 512.
    Default: 512
    MinValue: 256
    MaxValue: 10240
  MailerMemory:
    Type: Number
    Description: Megabytes for the mailer, whose CPU follows from them. Raise it with SendRate.
    Default: 256
    MinValue: 256
    MaxValue: 1769

  # A new setting joins this pattern. It gets a parameter only if a resource depends on it.
  Settings:
    Type: String
    Description: The settings that have no parameter, as NAME=value pairs separated by semicolons or spaces.
    Default: ""
    AllowedPattern: "^([; ]*(MAILPROOF_AUDIT_FAILURES_PER_DAY|MAILPROOF_HIDE_FLOOR_MS|MAILPROOF_INVITATIONS_PER_DAY|\
      MAILPROOF_IP_WINDOW_SECONDS|MAILPROOF_MAIL_COOLDOWN_SECONDS|MAILPROOF_MAILS_PER_ADDRESS_DAY|\
      MAILPROOF_MAILS_PER_ADDRESS_HOUR|MAILPROOF_MAX_BODY_BYTES|MAILPROOF_MAX_PASSWORD_LENGTH|MAILPROOF_PUBLIC_URL|\
      MAILPROOF_BULK_SHARE_PERCENT|MAILPROOF_KEY_RESERVE_PERCENT|MAILPROOF_RECOVERY_RESERVE_PERCENT|\
      MAILPROOF_CHECK_DOMAINS|MAILPROOF_DNS_SERVER|MAILPROOF_PROXY_IP_HEADER|SENDGRID_WEBHOOK_PUBLIC_KEY|\
      MAILPROOF_INVITATIONS_PER_IP_DAY|MAILPROOF_MAILS_PER_INBOX_DAY|MAILPROOF_MAILS_PER_INBOX_HOUR|\
      MAILPROOF_REFRESH_GRACE_SECONDS|MAILPROOF_TAKEN_NAMES_PER_IP|MAILPROOF_WRONG_PASSWORDS_PER_IP_HOUR|\
      MAILPROOF_RESETS_PER_IP|MAILPROOF_SIGN_IN_DAYS|MAILPROOF_TABLE_TIMEOUT_MS|MAILPROOF_WRONG_CODES_PER_ADDRESS_DAY|\
      MAILPROOF_WRONG_CODES_PER_SIGNUP|MAILPROOF_WRONG_PASSWORDS_PER_ACCOUNT_DAY|MAILPROOF_WRONG_PASSWORDS_PER_ACCOUNT_IP|\
      MAILPROOF_WRONG_PASSWORDS_PER_IP_DAY|MAILPROOF_VERIFICATIONS_PER_IP|SENDGRID_API_URL)=[^; ]*)*[; ]*$"
    ConstraintDescription: must be NAME=value pairs, for the settings of docs/settings.md that have no parameter

  # Operations
  WarmRate:
    Type: String
    Description: Verifications a second that the table is made ready for in advance. AWS charges once, and it cannot be lowered.
    Default: "off"
    AllowedValues: ["off", "250", "500", "1000"]
  CreateDashboard:
    Type: String
    Description: Whether to make the CloudWatch dashboard, which costs $3 a month beyond an account's first three.
    Default: "true"
    AllowedValues: ["true", "false"]
  AlarmEmail:
    Type: String
    Description: An address to subscribe to the alarms.
    Default: ""
    AllowedPattern: '^([^\s@]+@[^\s@]+)?$'
    ConstraintDescription: must be empty, or an address
  LogLevel:
    Type: String
    Description: The least severe lines that the functions log.
    Default: info
    AllowedValues: [error, warn, info, debug]
  LogRetentionDays:
    Type: Number
    Description: How long the functions' logs and the access log are kept.
    Default: 30
    AllowedValues: [1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1096, 1827, 3653]

Rules:
  SesCanReportBack:
    RuleCondition: !And
      - !Equals [!Ref EmailProvider, aws_ses]
      - !Contains
        - [ap-east-1, ap-east-2, ap-southeast-4, ap-southeast-6, ap-southeast-7, cn-north-1, cn-northwest-1, eu-south-2, mx-central-1]
        - !Ref AWS::Region
    Assertions:
      - Assert: !Not [!Equals [!Ref SesRegion, ""]]
        AssertDescription: This region has no SES configuration sets. Set SesRegion to one that has, or choose another EmailProvider.
  HiddenAccountsBlockSignIn:
    RuleCondition: !Equals [!Ref HideAccounts, "true"]
    Assertions:
      - Assert: !Equals [!Ref LoginPolicy, block]
        AssertDescription: HideAccounts needs LoginPolicy=block.
  SmtpHasAHost:
    RuleCondition: !Equals [!Ref EmailProvider, smtp]
    Assertions:
      - Assert: !Not [!Equals [!Ref SmtpHost, ""]]
        AssertDescription: EmailProvider=smtp needs SmtpHost.
  SmtpUsernameHasAPassword:
    RuleCondition: !Not [!Equals [!Ref SmtpUsername, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref SmtpPasswordArn, ""]]
        AssertDescription: SmtpUsername needs SmtpPasswordArn.
  SmtpPasswordHasAUsername:
    RuleCondition: !Not [!Equals [!Ref SmtpPasswordArn, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref SmtpUsername, ""]]
        AssertDescription: SmtpPasswordArn needs SmtpUsername.
  SendGridHasAKey:
    RuleCondition: !Equals [!Ref EmailProvider, sendgrid]
    Assertions:
      - Assert: !Not [!Equals [!Ref SendGridApiKeyArn, ""]]
        AssertDescription: EmailProvider=sendgrid needs SendGridApiKeyArn.
  DomainHasACertificate:
    RuleCondition: !Not [!Equals [!Ref DomainName, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref CertificateArn, ""]]
        AssertDescription: DomainName needs CertificateArn.

Mappings:
  # Units a second for each WarmRate. A verification takes up to 30 writes, 24 reads with its waiting page, and 10 writes
  # to the index. No value may be under a new table's 4,000 writes and 12,000 reads.
  WarmUnits:
    "off": {Writes: 4000, Reads: 12000, IndexWrites: 4000}
    "250": {Writes: 7500, Reads: 12000, IndexWrites: 4000}
    "500": {Writes: 15000, Reads: 12000, IndexWrites: 5000}
    "1000": {Writes: 30000, Reads: 24000, IndexWrites: 10000}

Conditions:
  UsesSes: !Equals [!Ref EmailProvider, aws_ses]
  HasSesRegion: !And [!Not [!Equals [!Ref SesRegion, ""]], !Not [!Equals [!Ref SesRegion, !Ref AWS::Region]]]
  HearsBounces: !And [!Condition UsesSes, !Not [!Condition HasSesRegion]]
  UsesSendGridKey: !And [!Equals [!Ref EmailProvider, sendgrid], !Not [!Equals [!Ref SendGridApiKeyArn, ""]]]
  UsesSmtpPassword: !And [!Equals [!Ref EmailProvider, smtp], !Not [!Equals [!Ref SmtpPasswordArn, ""]]]
  HasOtherSenders: !Not [!Equals [!Ref OtherSenders, ""]]
  HasTurnstile: !Not [!Equals [!Ref TurnstileSecretArn, ""]]
  HasProxy: !Not [!Equals [!Ref ProxySecretArn, ""]]
  HasDomain: !And [!Not [!Equals [!Ref DomainName, ""]], !Not [!Equals [!Ref CertificateArn, ""]]]
  HasHostedZone: !And [!Condition HasDomain, !Not [!Equals [!Ref HostedZoneId, ""]]]
  HasAutoValidation: !Not [!Equals [!Ref SesAutoValidation, "off"]]
  HasWarmRate: !Not [!Equals [!Ref WarmRate, "off"]]
  HasDashboard: !Equals [!Ref CreateDashboard, "true"]
  HasAlarmEmail: !Not [!Equals [!Ref AlarmEmail, ""]]

Globals:
  Function:
    # Built from the workspace's root, the functions share one build of their dependencies.
    CodeUri: .
    Handler: bootstrap
    Runtime: provided.al2023
    Architectures: [!Ref Architecture]
    MemorySize: 256
    Timeout: 15
    # Text passes the functions' own JSON lines through as they are, embedded metrics included.
    LoggingConfig: {LogGroup: !Ref FunctionLogs, LogFormat: Text}
    Environment:
      Variables:
        MAILPROOF_STACK: !Ref AWS::StackName
        MAILPROOF_TABLE: !Ref Table
        MAILPROOF_SECRET_ARN: !Ref MasterSecret
        # Naming the gateway here would be a circular dependency, so its URL is read from each request.
        MAILPROOF_PUBLIC_URL: !If [HasDomain, !Sub "https://${DomainName}", ""]
        MAILPROOF_PROXY_SECRET_ARN: !Ref ProxySecretArn
        MAILPROOF_APIS: !Ref Apis
        MAILPROOF_LINK_ORIGINS: !Ref LinkOrigins
        MAILPROOF_LOGIN_POLICY: !Ref LoginPolicy
        MAILPROOF_CODE_LOGIN: !Ref CodeLogin
        MAILPROOF_HIDE_ACCOUNTS: !Ref HideAccounts
        MAILPROOF_PASSWORD_POLICY: !Ref PasswordPolicy
        MAILPROOF_LINK_LIFETIME_SECONDS: !Ref LinkLifetimeSeconds
        MAILPROOF_CODE_LIFETIME_SECONDS: !Ref CodeLifetimeSeconds
        MAILPROOF_PURGE_AFTER_DAYS: !Ref PurgeAfterDays
        MAILPROOF_AUDIT_DAYS: !Ref AuditDays
        MAILPROOF_ALLOWED_DOMAINS: !Ref AllowedDomains
        MAILPROOF_BLOCKED_DOMAINS: !Ref BlockedDomains
        MAILPROOF_SIGNUPS_PER_IP: !Ref SignUpsPerIp
        MAILPROOF_RESENDS_PER_IP: !Ref ResendsPerIp
        MAILPROOF_SEND_RATE: !Ref SendRate
        MAILPROOF_DAILY_CAP: !Ref DailyCap
        MAILPROOF_BRAKE: !Ref Brake
        MAILPROOF_LOG: !Ref LogLevel
        MAILPROOF_SETTINGS: !Ref Settings
        # The runtime's own roots. Left unsaid, every start would read them again from each certificate folder.
        SSL_CERT_FILE: /etc/pki/tls/certs/ca-bundle.crt
        # Empty means unset. `sam local --env-vars` can set only what the template declares.
        MAILPROOF_LOCAL_ENDPOINT: ""
        MAILPROOF_TABLE_TIMEOUT_MS: ""

Resources:
  # The data. The table is of no use without the secret, so both outlive the stack.

  Table:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - {AttributeName: pk, AttributeType: S}
        - {AttributeName: sk, AttributeType: S}
        - {AttributeName: due_shard, AttributeType: S}
        - {AttributeName: due_at, AttributeType: "N"}
      KeySchema:
        - {AttributeName: pk, KeyType: HASH}
        - {AttributeName: sk, KeyType: RANGE}
      GlobalSecondaryIndexes:
        - IndexName: due
          KeySchema:
            - {AttributeName: due_shard, KeyType: HASH}
            - {AttributeName: due_at, KeyType: RANGE}
          Projection: {ProjectionType: KEYS_ONLY}
          WarmThroughput: !If
            - HasWarmRate
            - WriteUnitsPerSecond: !FindInMap [WarmUnits, !Ref WarmRate, IndexWrites]
            - !Ref AWS::NoValue
      WarmThroughput: !If
        - HasWarmRate
        - ReadUnitsPerSecond: !FindInMap [WarmUnits, !Ref WarmRate, Reads]
          WriteUnitsPerSecond: !FindInMap [WarmUnits, !Ref WarmRate, Writes]
        - !Ref AWS::NoValue
      StreamSpecification: {StreamViewType: KEYS_ONLY}
      TimeToLiveSpecification: {AttributeName: ttl, Enabled: true}
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}

  MasterSecret:
    Type: AWS::SecretsManager::Secret
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      Description: !Sub The master secret of the Mailproof stack ${AWS::StackName}
      # Never edit this property: CloudFormation would generate a new secret.
      GenerateSecretString: {PasswordLength: 64, ExcludePunctuation: true}

  # The gateway. Each path takes ANY method and there is no CORS here, because the functions answer
  # preflights and wrong methods themselves, in the envelope of the API that was called.
  # `cargo run -- generate` writes the API functions' events from their routes.

  Api:
    Type: AWS::Serverless::HttpApi
    Properties:
      # No authorizer, on purpose: sign-up is public, and the functions check tokens themselves.
      # Left unsaid, `sam deploy --guided` asks about it once for every path.
      Auth: {Authorizers: {}}
      DefaultRouteSettings:
        ThrottlingRateLimit: !Ref ThrottleRate
        ThrottlingBurstLimit: !Ref ThrottleBurst
      AccessLogSettings:
        DestinationArn: !GetAtt AccessLogs.Arn
        # The route and never the path or query, which can hold an address or a token.
        Format: >-
          {"request_id": "$context.requestId", "time": "$context.requestTime", "ip": "$context.identity.sourceIp",
          "method": "$context.httpMethod", "route": "$context.routeKey", "status": "$context.status",
          "ms": "$context.responseLatency", "error": "$context.integrationErrorMessage"}

  Domain:
    Type: AWS::ApiGatewayV2::DomainName
    Condition: HasDomain
    Properties:
      DomainName: !Ref DomainName
      DomainNameConfigurations:
        - {CertificateArn: !Ref CertificateArn, EndpointType: REGIONAL, SecurityPolicy: TLS_1_2}

  DomainMapping:
    Type: AWS::ApiGatewayV2::ApiMapping
    Condition: HasDomain
    Properties:
      DomainName: !Ref Domain
      ApiId: !Ref Api
      Stage: !Ref Api.Stage

  DomainRecord:
    Type: AWS::Route53::RecordSet
    Condition: HasHostedZone
    Properties:
      HostedZoneId: !Ref HostedZoneId
      Name: !Ref DomainName
      Type: A
      AliasTarget:
        DNSName: !GetAtt Domain.RegionalDomainName
        HostedZoneId: !GetAtt Domain.RegionalHostedZoneId

  # The functions. They have roles of their own because the ones that SAM makes may write to every
  # log group and read every stream in the account. A transaction needs the actions of its parts.

  FunctionPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Lets a function read the master secret and the apps, and log
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Resource: !Ref MasterSecret
            Action: secretsmanager:GetSecretValue
          - Effect: Allow
            Resource: !GetAtt Table.Arn
            Action: dynamodb:Query
          - Effect: Allow
            Resource: !GetAtt FunctionLogs.Arn
            Action: [logs:CreateLogStream, logs:PutLogEvents]
          - !If
            - HasProxy
            - {Effect: Allow, Resource: !Ref ProxySecretArn, Action: "secretsmanager:GetSecretValue"}
            - !Ref AWS::NoValue

  StreamPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Lets Lambda read the table's stream for a function, and keep the events that it gives up on
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Resource: !GetAtt Table.StreamArn
            Action: [dynamodb:DescribeStream, dynamodb:GetRecords, dynamodb:GetShardIterator]
          - Effect: Allow
            Resource: "*" # This action takes no resource.
            Action: dynamodb:ListStreams
          - Effect: Allow
            Resource: !GetAtt FailedEvents.Arn
            Action: sqs:SendMessage

  RegisterFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: register}}
    Properties:
      Description: Starts a sign-up or a validation
      Role: !GetAtt RegisterRole.Arn
      MemorySize: !Ref HashingMemory
      Environment:
        Variables:
          MAILPROOF_TURNSTILE_SECRET_ARN: !Ref TurnstileSecretArn
      Events:
        ApiV1AuthRegister:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/auth/register"}}
        ApiV1Users:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/users"}}
        V1Verifications:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/verifications"}}
        V2ServicesServiceSidVerifications:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v2/Services/{ServiceSid}/Verifications"}}
        V2AppRegistrations:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v2/app-registrations"}}
        V2EmailValidations:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v2/email-validations"}}

  RegisterRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: "sts:AssumeRole"}]
      ManagedPolicyArns: [!Ref FunctionPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Resource: !GetAtt Table.Arn
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:BatchWriteItem
                  - dynamodb:DeleteItem
                  - dynamodb:GetItem
                  - dynamodb:PutItem
                  - dynamodb:UpdateItem
              - !If
                - HasTurnstile
                - {Effect: Allow, Resource: !Ref TurnstileSecretArn, Action: "secretsmanager:GetSecretValue"}
                - !Ref AWS::NoValue

  VerifyFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: verify}}
    Properties:
      Description: Redeems a link or a code, and answers unknown paths
      Role: !GetAtt VerifyRole.Arn
      Events:
        AccessUseVerificationCode:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/access/useVerificationCode"}}
        ApiSendGridEvents:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/SendGridEvents"}}
        ApiV1AuthVerifyEmail:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/auth/verify-email"}}
        ApiV1UsersEmailVerification:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/users/email-verification"}}
        Invitation:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/invitation"}}
        NotMe:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/not-me"}}
        V1Cancellations:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/cancellations"}}
        V1CheckEmail:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/check-email"}}
        V1CheckStatus:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/check-status"}}
        V1NotMe:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/not-me"}}
        V1Redemptions:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/redemptions"}}
        V1VerificationsId:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/verifications/{id}"}}
        V1VerificationsIdCancel:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/verifications/{id}/cancel"}}
        V1VerificationsIdCheck:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/verifications/{id}/check"}}
        V1VerifyEmail:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/verify-email"}}
        V2ServicesServiceSidVerificationCheck:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v2/Services/{ServiceSid}/VerificationCheck"}}
        V2ServicesServiceSidVerificationsSid:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v2/Services/{ServiceSid}/Verifications/{Sid}"}}
        V2AppRegistrationsId:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v2/app-registrations/{id}"}}
        V2EmailValidationsId:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v2/email-validations/{id}"}}
        VerifyEmail:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/verify-email"}}
        Default:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "$default"}}

  VerifyRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: "sts:AssumeRole"}]
      ManagedPolicyArns: [!Ref FunctionPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Resource: !GetAtt Table.Arn
                Action:
                  - dynamodb:BatchWriteItem
                  - dynamodb:ConditionCheckItem
                  - dynamodb:DeleteItem
                  - dynamodb:GetItem
                  - dynamodb:PutItem
                  - dynamodb:UpdateItem

  ResendFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: resend}}
    Properties:
      Description: Sends a link or a code again
      Role: !GetAtt ResendRole.Arn
      Environment:
        Variables:
          MAILPROOF_TURNSTILE_SECRET_ARN: !Ref TurnstileSecretArn
      Events:
        ApiCustomersResendEmailVerification:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Customers/resendEmailVerification"}}
        ApiV1AuthResendVerificationEmail:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/auth/resend-verification-email"}}
        ApiV1UsersEmailVerificationCode:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/users/email-verification-code"}}
        OauthVerifyEmailNative:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/oauth/verify_email_native"}}
        ResendVerification:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/resend-verification"}}
        V1ResendEmail:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/resend-email"}}
        V1VerificationsIdResend:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/verifications/{id}/resend"}}

  ResendRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: "sts:AssumeRole"}]
      ManagedPolicyArns: [!Ref FunctionPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Resource: !GetAtt Table.Arn
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:GetItem
                  - dynamodb:PutItem
                  - dynamodb:UpdateItem
              - !If
                - HasTurnstile
                - {Effect: Allow, Resource: !Ref TurnstileSecretArn, Action: "secretsmanager:GetSecretValue"}
                - !Ref AWS::NoValue

  BypassFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: bypass}}
    Properties:
      Description: The admin API and the console
      Role: !GetAtt BypassRole.Arn
      Events:
        ApiCancellations:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Cancellations"}}
        ApiCustomers:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Customers"}}
        ApiCustomersRegister:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Customers/register"}}
        ApiCustomersId:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Customers/{id}"}}
        ApiCustomersIdEmail:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Customers/{id}/email"}}
        ApiCustomersIdEvents:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Customers/{id}/events"}}
        ApiLimits:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Limits"}}
        ApiLookup:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Lookup"}}
        ApiSlowedSources:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/SlowedSources"}}
        ApiStats:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Stats"}}
        ApiSuppressions:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Suppressions"}}
        ApiSuppressionsEmail:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Suppressions/{email}"}}
        ApiVerifications:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Verifications"}}
        ApiVerificationsId:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Verifications/{id}"}}
        ApiVerificationsIdResend:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/Verifications/{id}/resend"}}
        ApiWebhookFailures:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/WebhookFailures"}}
        ApiWebhookFailuresIdReplay:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/WebhookFailures/{id}/replay"}}
        Console:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/console"}}
        ConsoleAct:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/console/act"}}
        ConsoleAsk:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/console/ask"}}
        ConsoleFind:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/console/find"}}
        ConsolePerson:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/console/person"}}
        ConsoleRelease:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/console/release"}}
        ConsoleSignIn:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/console/sign-in"}}
        ConsoleSignOut:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/console/sign-out"}}
        ConsoleWebhooks:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/console/webhooks"}}

  BypassRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: "sts:AssumeRole"}]
      ManagedPolicyArns: [!Ref FunctionPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Resource: !GetAtt Table.Arn
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:BatchWriteItem
                  - dynamodb:DeleteItem
                  - dynamodb:GetItem
                  - dynamodb:PutItem
                  - dynamodb:UpdateItem
              - Effect: Allow
                Resource: !Sub ${Table.Arn}/index/due
                Action: dynamodb:Query

  SessionFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: session}}
    Properties:
      Description: Sign-in, tokens, password reset and change of address
      Role: !GetAtt SessionRole.Arn
      MemorySize: !Ref HashingMemory
      Environment:
        Variables:
          MAILPROOF_TURNSTILE_SECRET_ARN: !Ref TurnstileSecretArn
      Events:
        WellKnownJwksJson:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/.well-known/jwks.json"}}
        WellKnownOauthAuthorizationServer:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/.well-known/oauth-authorization-server"}}
        WellKnownOpenidConfiguration:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/.well-known/openid-configuration"}}
        ApiV1AuthChangeEmail:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/auth/change-email"}}
        ApiV1AuthForgotPassword:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/auth/forgot-password"}}
        ApiV1AuthLogin:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/auth/login"}}
        ApiV1AuthLoginCode:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/auth/login-code"}}
        ApiV1AuthLoginCodeVerify:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/auth/login-code/verify"}}
        ApiV1AuthResetPassword:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/auth/reset-password"}}
        ApiV1Me:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/me"}}
        ApiV1MeInvitations:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/me/invitations"}}
        ApiV1MePassword:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/me/password"}}
        ApiV1MeSessions:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/me/sessions"}}
        ApiV1MeSessionsId:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/me/sessions/{id}"}}
        ApiV1OrganizationsId:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/organizations/{id}"}}
        ApiV1OrganizationsIdInvitationsEmail:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/v1/organizations/{id}/invitations/email"}}
        ForgotPassword:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/forgot-password"}}
        OauthToken:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/oauth/token"}}
        Oauth2Token:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/oauth2/token"}}
        ResetPassword:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/reset-password"}}
        UndoEmailChange:
          {Type: HttpApi, Properties: {ApiId: !Ref Api, Method: ANY, Path: "/undo-email-change"}}

  SessionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: "sts:AssumeRole"}]
      ManagedPolicyArns: [!Ref FunctionPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Resource: !GetAtt Table.Arn
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:BatchWriteItem
                  - dynamodb:ConditionCheckItem
                  - dynamodb:DeleteItem
                  - dynamodb:GetItem
                  - dynamodb:PutItem
                  - dynamodb:UpdateItem
              - !If
                - HasTurnstile
                - {Effect: Allow, Resource: !Ref TurnstileSecretArn, Action: "secretsmanager:GetSecretValue"}
                - !Ref AWS::NoValue

  MailerFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: mailer}}
    Properties:
      Description: Sends the outbox's mail, and takes in SES's reports on it
      Role: !GetAtt MailerRole.Arn
      MemorySize: !Ref MailerMemory
      Timeout: 90
      Environment:
        Variables:
          EMAIL_PROVIDER: !Ref EmailProvider
          AWS_SES_FROM_EMAIL: !Sub ${SenderName} <${SenderAddress}>
          MAILPROOF_SES_CONFIGURATION_SET: !If [HearsBounces, !Ref ConfigurationSet, ""]
          AWS_SES_REGION: !Ref SesRegion
          SMTP_FROM_EMAIL: !Sub ${SenderName} <${SenderAddress}>
          SMTP_HOST: !Ref SmtpHost
          SMTP_PORT: !Ref SmtpPort
          SMTP_SECURITY: !Ref SmtpSecurity
          SMTP_USERNAME: !Ref SmtpUsername
          SMTP_PASSWORD_ARN: !Ref SmtpPasswordArn
          SENDGRID_FROM_EMAIL: !Sub ${SenderName} <${SenderAddress}>
          SENDGRID_API_KEY_ARN: !Ref SendGridApiKeyArn
      Events:
        NewJobs:
          Type: DynamoDB
          Properties:
            Stream: !GetAtt Table.StreamArn
            StartingPosition: TRIM_HORIZON
            BatchSize: 100
            FilterCriteria:
              Filters:
                - Pattern: '{"eventName": ["INSERT"], "dynamodb": {"Keys": {"sk": {"S": [{"prefix": "MAIL#"}]}}}}'
            # The tick finds whatever the stream gives up on, so a failing batch need not hold its shard.
            MaximumRetryAttempts: 2
            DestinationConfig: {OnFailure: {Destination: !GetAtt FailedEvents.Arn}}
        Tick:
          {Type: Schedule, Properties: {Schedule: rate(1 minute)}}

  MailerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: "sts:AssumeRole"}]
      ManagedPolicyArns: [!Ref FunctionPolicy, !Ref StreamPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Resource: !GetAtt Table.Arn
                Action:
                  - dynamodb:GetItem
                  - dynamodb:PutItem
                  - dynamodb:UpdateItem
              - Effect: Allow
                Resource: !Sub ${Table.Arn}/index/due
                Action: dynamodb:Query
              # SES checks whichever identity covers the sender, and in the sandbox the recipient's too.
              - !If
                - UsesSes
                - Effect: Allow
                  Resource: !If
                    - HasSesRegion
                    - !Sub arn:${AWS::Partition}:ses:${SesRegion}:${AWS::AccountId}:identity/*
                    - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:identity/*
                  Action: ses:SendEmail
                  Condition:
                    StringLike:
                      # Each sender bare and after a display name: reports differ on which form SES compares.
                      ses:FromAddress: !If
                        - HasOtherSenders
                        - !Split
                          - ","
                          - !Sub
                            - ${SenderAddress},*<${SenderAddress}>,${OtherSenders},*<${Named}>
                            - Named: !Join [">,*<", !Split [",", !Ref OtherSenders]]
                        - [!Ref SenderAddress, !Sub "*<${SenderAddress}>"]
                - !Ref AWS::NoValue
              # Turning tracking off for one mail is an action of its own. It sends nothing by itself.
              - !If
                - UsesSes
                - {Effect: Allow, Resource: "*", Action: "ses:ApplyTrackingConfigurationOverrides"}
                - !Ref AWS::NoValue
              - !If
                - HearsBounces
                - Effect: Allow
                  Resource: !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:configuration-set/${ConfigurationSet}
                  Action: ses:SendEmail
                - !Ref AWS::NoValue
              - !If
                - UsesSmtpPassword
                - {Effect: Allow, Resource: !Ref SmtpPasswordArn, Action: "secretsmanager:GetSecretValue"}
                - !Ref AWS::NoValue
              - !If
                - UsesSendGridKey
                - {Effect: Allow, Resource: !Ref SendGridApiKeyArn, Action: "secretsmanager:GetSecretValue"}
                - !Ref AWS::NoValue

  WebhookFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: webhook}}
    Properties:
      Description: Delivers the outbox's webhooks
      Role: !GetAtt WebhookRole.Arn
      Timeout: 90
      Events:
        NewJobs:
          Type: DynamoDB
          Properties:
            Stream: !GetAtt Table.StreamArn
            StartingPosition: TRIM_HORIZON
            BatchSize: 100
            FilterCriteria:
              Filters:
                - Pattern: '{"eventName": ["INSERT"], "dynamodb": {"Keys": {"sk": {"S": [{"prefix": "WEBHOOK"}]}}}}'
            # The tick finds whatever the stream gives up on, so a failing batch need not hold its shard.
            MaximumRetryAttempts: 2
            DestinationConfig: {OnFailure: {Destination: !GetAtt FailedEvents.Arn}}
        Tick:
          {Type: Schedule, Properties: {Schedule: rate(1 minute)}}

  WebhookRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: "sts:AssumeRole"}]
      ManagedPolicyArns: [!Ref FunctionPolicy, !Ref StreamPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Resource: !GetAtt Table.Arn
                Action:
                  - dynamodb:DeleteItem
                  - dynamodb:PutItem
                  - dynamodb:UpdateItem
              - Effect: Allow
                Resource: !Sub ${Table.Arn}/index/due
                Action: dynamodb:Query

  CleanupFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: cleanup}}
    Properties:
      Description: Purges accounts that never verified or signed in
      Role: !GetAtt CleanupRole.Arn
      Timeout: 300
      Events:
        Tick:
          {Type: Schedule, Properties: {Schedule: rate(1 hour)}}

  CleanupRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: "sts:AssumeRole"}]
      ManagedPolicyArns: [!Ref FunctionPolicy]
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Resource: !GetAtt Table.Arn
                Action:
                  - dynamodb:BatchWriteItem
                  - dynamodb:DeleteItem
                  - dynamodb:GetItem
                  - dynamodb:PutItem
              - Effect: Allow
                Resource: !Sub ${Table.Arn}/index/due
                Action: dynamodb:Query

  FailedEvents:
    Type: AWS::SQS::Queue
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      MessageRetentionPeriod: 1209600
      SqsManagedSseEnabled: true

  # Deliveries, bounces and complaints

  ConfigurationSet:
    Type: AWS::SES::ConfigurationSet
    Condition: HearsBounces
    Properties:
      # The account's list would also drop recovery mail after a complaint. Mailproof stops the other mail itself.
      SuppressionOptions:
        SuppressedReasons: [BOUNCE]
        ValidationOptions: !If
          - HasAutoValidation
          - ConditionThreshold:
              ConditionThresholdEnabled: ENABLED
              OverallConfidenceThreshold: {ConfidenceVerdictThreshold: !Ref SesAutoValidation}
          - !Ref AWS::NoValue

  FeedbackDestination:
    Type: AWS::SES::ConfigurationSetEventDestination
    Condition: HearsBounces
    Properties:
      ConfigurationSetName: !Ref ConfigurationSet
      EventDestination:
        Enabled: true
        MatchingEventTypes: [bounce, complaint, delivery]
        # SES publishes to no other bus.
        EventBridgeDestination:
          EventBusArn: !Sub arn:${AWS::Partition}:events:${AWS::Region}:${AWS::AccountId}:event-bus/default

  FeedbackRule:
    Type: AWS::Events::Rule
    Condition: HearsBounces
    Properties:
      EventPattern:
        source: [aws.ses]
        detail:
          eventType: [Bounce, Complaint, Delivery]
          # The bus also carries the events of every other sender in the account.
          mail: {tags: {"ses:configuration-set": [!Ref ConfigurationSet]}}
      Targets: [{Id: mailer, Arn: !GetAtt MailerFunction.Arn}]

  FeedbackPermission:
    Type: AWS::Lambda::Permission
    Condition: HearsBounces
    Properties:
      FunctionName: !Ref MailerFunction
      Action: lambda:InvokeFunction
      Principal: events.amazonaws.com
      SourceArn: !GetAtt FeedbackRule.Arn

  # No tick would find a bounce that could not be recorded, so it is kept.
  MailerFailures:
    Type: AWS::Lambda::EventInvokeConfig
    Properties:
      FunctionName: !Ref MailerFunction
      Qualifier: $LATEST
      DestinationConfig: {OnFailure: {Destination: !GetAtt FailedEvents.Arn}}

  # Logs, alarms and the dashboard

  FunctionLogs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      LogGroupName: !Sub /mailproof/${AWS::StackName}/functions
      RetentionInDays: !Ref LogRetentionDays

  AccessLogs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      # Groups under this prefix share one entry in the account's size-limited log delivery policy.
      LogGroupName: !Sub /aws/vendedlogs/mailproof/${AWS::StackName}/access
      RetentionInDays: !Ref LogRetentionDays

  AlarmTopic:
    Type: AWS::SNS::Topic

  AlarmSubscription:
    Type: AWS::SNS::Subscription
    Condition: HasAlarmEmail
    Properties: {TopicArn: !Ref AlarmTopic, Protocol: email, Endpoint: !Ref AlarmEmail}

  StuckMailAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A mail has waited for five minutes. See StuckMail in docs/operations.md.
      Namespace: Mailproof
      MetricName: OutboxAge
      Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
      Statistic: Maximum
      Period: 900
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  NearCapAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: 80% of today's cap on mail is used. See NearCap in docs/operations.md.
      Namespace: Mailproof
      MetricName: CapUsed
      Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
      Statistic: Maximum
      Period: 900
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 80
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  LateWebhooksAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A webhook has waited for half an hour. See LateWebhooks in docs/operations.md.
      Namespace: Mailproof
      MetricName: WebhookAge
      Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
      Statistic: Maximum
      Period: 900
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1800
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  MailerDownAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The mailer has not finished a run for ten minutes. See MailerDown in docs/operations.md.
      Metrics:
        - {Id: result, Expression: "FILL(runs, 0) - FILL(errors, 0)"}
        - Id: runs
          ReturnData: false
          MetricStat:
            Metric:
              Namespace: AWS/Lambda
              MetricName: Invocations
              Dimensions: [{Name: FunctionName, Value: !Ref MailerFunction}]
            Stat: Sum
            Period: 300
        - Id: errors
          ReturnData: false
          MetricStat:
            Metric:
              Namespace: AWS/Lambda
              MetricName: Errors
              Dimensions: [{Name: FunctionName, Value: !Ref MailerFunction}]
            Stat: Sum
            Period: 300
      ComparisonOperator: LessThanThreshold
      Threshold: 1
      EvaluationPeriods: 2
      TreatMissingData: breaching
      AlarmActions: [!Ref AlarmTopic]

  FailedMailAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Five mails were given up within an hour. See FailedMail in docs/operations.md.
      Namespace: Mailproof
      MetricName: MailFailures
      Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
      Statistic: Sum
      Period: 3600
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 5
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  BounceRateAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HearsBounces
    Properties:
      AlarmDescription: Hard bounces are near the 5% at which SES reviews an account. See BounceRate in docs/operations.md.
      Metrics:
        - {Id: result, Expression: "IF(sent >= 50, 100 * FILL(bounces, 0) / sent, 0)"}
        - Id: sent
          ReturnData: false
          MetricStat:
            Metric:
              Namespace: Mailproof
              MetricName: Sent
              Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
            Stat: Sum
            Period: 21600
        - Id: bounces
          ReturnData: false
          MetricStat:
            Metric:
              Namespace: Mailproof
              MetricName: Bounces
              Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
            Stat: Sum
            Period: 21600
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 4
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  ComplaintRateAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HearsBounces
    Properties:
      AlarmDescription: Complaints are near the 0.1% at which SES reviews an account. See ComplaintRate in docs/operations.md.
      Metrics:
        - {Id: result, Expression: "IF(sent >= 50, 100 * FILL(complaints, 0) / sent, 0)"}
        - Id: sent
          ReturnData: false
          MetricStat:
            Metric:
              Namespace: Mailproof
              MetricName: Sent
              Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
            Stat: Sum
            Period: 86400
        - Id: complaints
          ReturnData: false
          MetricStat:
            Metric:
              Namespace: Mailproof
              MetricName: Complaints
              Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
            Stat: Sum
            Period: 86400
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 0.08
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  AccountBounceRateAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HearsBounces
    Properties:
      AlarmDescription: The whole SES account's bounce rate has reached 4%. See AccountBounceRate in docs/operations.md.
      Namespace: AWS/SES
      MetricName: Reputation.BounceRate
      Statistic: Maximum
      Period: 3600
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 0.04
      EvaluationPeriods: 1
      TreatMissingData: ignore
      AlarmActions: [!Ref AlarmTopic]

  AccountComplaintRateAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HearsBounces
    Properties:
      AlarmDescription: The whole SES account's complaint rate has reached 0.08%. See AccountComplaintRate in docs/operations.md.
      Namespace: AWS/SES
      MetricName: Reputation.ComplaintRate
      Statistic: Maximum
      Period: 3600
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 0.0008
      EvaluationPeriods: 1
      TreatMissingData: ignore
      AlarmActions: [!Ref AlarmTopic]

  BrakedAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: >-
        The Source in this notification is being slowed, because its bounces or complaints put the sender's account at risk.
        The console's overview and `mailproof doctor` show its figures. It recovers by itself; an admin can release it in
        the console, and the parameter Brake turns the brake off. See Braked in docs/operations.md.
      # Each source is a contributor to the alarm, and gets a notification of its own that names it.
      Metrics:
        - Id: result
          Period: 300
          Expression: !Sub >-
            SELECT SUM(Braked) FROM SCHEMA(Mailproof, "Source", "Stack") WHERE "Stack" = '${AWS::StackName}'
            GROUP BY "Source" ORDER BY SUM() DESC
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  SetUpAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Mail is being refused for a fault of the sender, such as DMARC. See SetUp in docs/operations.md.
      # A busy stack always meets a few receivers with a strict filter, so it takes over one mail in a hundred.
      Metrics:
        - {Id: result, Expression: "FILL(faults, 0) - FILL(sent, 0) / 100"}
        - Id: faults
          ReturnData: false
          MetricStat:
            Metric:
              Namespace: Mailproof
              MetricName: SetUpFaults
              Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
            Stat: Sum
            Period: 3600
        - Id: sent
          ReturnData: false
          MetricStat:
            Metric:
              Namespace: Mailproof
              MetricName: Sent
              Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
            Stat: Sum
            Period: 3600
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  ServerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Three requests failed within five minutes. See ServerErrors in docs/operations.md.
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{Name: ApiId, Value: !Ref Api}]
      Statistic: Sum
      Period: 300
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 3
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  CleanupFailingAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A cleanup run failed. See CleanupFailing in docs/operations.md.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{Name: FunctionName, Value: !Ref CleanupFunction}]
      Statistic: Sum
      Period: 3600
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  FailedWebhooksAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A webhook was given up. See FailedWebhooks in docs/operations.md.
      Namespace: Mailproof
      MetricName: WebhookFailures
      Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
      Statistic: Sum
      Period: 3600
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  FailedEventsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Lambda gave up on a stream batch or on an event for the mailer. See FailedEvents in docs/operations.md.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{Name: QueueName, Value: !GetAtt FailedEvents.QueueName}]
      Statistic: Maximum
      Period: 300
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  Dashboard:
    Type: AWS::CloudWatch::Dashboard
    Condition: HasDashboard
    Properties:
      # A dashboard's name is unique across regions.
      DashboardName: !Sub ${AWS::StackName}-${AWS::Region}
      DashboardBody: !Sub |
        {"start": "-P1D", "widgets": [
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Funnel", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
              ["Mailproof", "Started", "Stack", "${AWS::StackName}"],
              ["Mailproof", "Sent", "Stack", "${AWS::StackName}"],
              ["Mailproof", "Verified", "Stack", "${AWS::StackName}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Seconds to verify", "region": "${AWS::Region}", "stat": "p50", "period": 300, "metrics": [
              ["Mailproof", "TimeToVerify", "Stack", "${AWS::StackName}"],
              ["Mailproof", "TimeToVerify", "Stack", "${AWS::StackName}", {"stat": "p95"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Seconds in the outbox", "region": "${AWS::Region}", "stat": "Maximum", "period": 300, "metrics": [
              ["Mailproof", "WebhookAge", "Stack", "${AWS::StackName}"],
              ["Mailproof", "CapUsed", "Stack", "${AWS::StackName}", {"yAxis": "right"}],
              ["Mailproof", "OutboxAge", "Stack", "${AWS::StackName}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Not delivered", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
              ["Mailproof", "Bounces", "Stack", "${AWS::StackName}"],
              ["Mailproof", "Complaints", "Stack", "${AWS::StackName}"],
              ["Mailproof", "SetUpFaults", "Stack", "${AWS::StackName}"],
              ["Mailproof", "MailFailures", "Stack", "${AWS::StackName}"],
              ["Mailproof", "WebhookFailures", "Stack", "${AWS::StackName}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Requests", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
              ["AWS/ApiGateway", "Count", "ApiId", "${Api}"],
              ["AWS/ApiGateway", "4xx", "ApiId", "${Api}"],
              ["AWS/ApiGateway", "5xx", "ApiId", "${Api}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Milliseconds to answer", "region": "${AWS::Region}", "stat": "p50", "period": 300, "metrics": [
              ["AWS/ApiGateway", "Latency", "ApiId", "${Api}"],
              ["AWS/ApiGateway", "Latency", "ApiId", "${Api}", {"stat": "p95"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Refused by a limit or by Turnstile", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
              ["Mailproof", "Refusals", "Stack", "${AWS::StackName}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Failed runs", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
              ["AWS/Lambda", "Errors", "FunctionName", "${MailerFunction}", {"label": "mailer"}],
              ["AWS/Lambda", "Errors", "FunctionName", "${WebhookFunction}", {"label": "webhook"}],
              ["AWS/Lambda", "Errors", "FunctionName", "${CleanupFunction}", {"label": "cleanup"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Accounts purged", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
              ["Mailproof", "Purged", "Stack", "${AWS::StackName}"]]}}
        ]}

Outputs:
  ApiUrl:
    Description: The base URL of all the APIs and the hosted pages
    Value: !If [HasDomain, !Sub "https://${DomainName}", !Sub "https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}"]
  DomainTarget:
    Condition: HasDomain
    Description: What the DNS record for DomainName must point at
    Value: !GetAtt Domain.RegionalDomainName
  TableName:
    Description: The table, which outlives the stack
    Value: !Ref Table
  SecretArn:
    Description: The master secret, which outlives the stack
    Value: !Ref MasterSecret
  AuditDays:
    Description: How long audit events are kept, those of the mailproof command too
    Value: !Ref AuditDays
  SenderAddress:
    Description: The address that mail comes from
    Value: !Ref SenderAddress
  EmailProvider:
    Description: Who sends the mail
    Value: !Ref EmailProvider
  SesRegion:
    Description: The region in which SES must have verified the sender
    Value: !If [HasSesRegion, !Ref SesRegion, !Ref AWS::Region]
  HashingMemory:
    Description: Megabytes for the functions that hash passwords
    Value: !Ref HashingMemory
  AlarmTopicArn:
    Description: The SNS topic that the alarms notify
    Value: !Ref AlarmTopic
  FailedEventsUrl:
    Description: The SQS queue of events that Lambda gave up on
    Value: !Ref FailedEvents
  DashboardUrl:
    Condition: HasDashboard
    Description: The CloudWatch dashboard
    Value: !Sub https://console.aws.amazon.com/cloudwatch/home?region=${AWS::Region}#dashboards:name=${Dashboard}
